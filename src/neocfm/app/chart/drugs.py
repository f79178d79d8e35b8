"""The drugs that a nurse can mark with a tap. Generic names only: nothing here advises a drug or a dose."""

from neocfm.text import tr


def common_drugs() -> dict[str, tuple[str, ...]]:
    """By group, the drugs given to newborns that can change the EEG."""
    return {
        tr("For seizures"): (
            tr("Phenobarbital"),
            tr("Levetiracetam"),
            tr("Lidocaine"),
            tr("Phenytoin"),
            tr("Lorazepam"),
            tr("Pyridoxine"),
            tr("Carbamazepine"),
            tr("Clonazepam"),
            tr("Fosphenytoin"),
            tr("Diazepam"),
        ),
        tr("For sedation or pain"): (
            tr("Midazolam"),
            tr("Morphine"),
            tr("Fentanyl"),
            tr("Sufentanil"),
            tr("Dexmedetomidine"),
            tr("Clonidine"),
            tr("Ketamine"),
            tr("Propofol"),
            tr("Chloral hydrate"),
        ),
        tr("Others"): (tr("Caffeine"), tr("Surfactant"), tr("Muscle relaxant"), tr("Glucose"), tr("Calcium")),
    }
