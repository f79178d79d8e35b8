"""`cfm rescue`"""

from pathlib import Path

import click

from neocfm.ui.cli.common import FILE, say


@click.command()
@click.argument("study", type=FILE)
@click.argument("out", type=FILE)
def rescue(study: Path, out: Path) -> None:
    """Copy what is readable in a damaged study to OUT.cfm. STUDY is not changed."""
    from neocfm.app.recordings.study.rescue import rescue_study

    for remark in rescue_study(study, out):
        say(remark)
    click.echo(out)
