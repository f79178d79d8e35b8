"""The results of `cfm analyze` as text."""

from collections.abc import Iterator
from typing import Any

Plain = dict[str, Any]


def text_lines(results: Plain) -> Iterator[str]:
    simulated = ", SIMULATED data" if results["simulated"] else ""
    if not results["trend_only"]:
        yield from _verdict_lines(results, simulated)
    yield f"Margins ({results['algorithm']}, {results['filter']} filter){simulated}"
    if not results["trend_only"]:
        yield "  These include artefacts and seizures, and are not what is judged."
    yield from map(_margins_line, results["channels"])


def _verdict_lines(results: Plain, simulated: str) -> Iterator[str]:
    span = "from {start_s:.0f} s to {end_s:.0f} s".format(**results)
    yield f"Background {span}, on the standard trend (classic){simulated}"
    for channel in results["channels"]:
        yield f"  {channel['name']:<12}{channel['whole']['text']}"
        yield f"  {'':<12}On the strip, which lags: {_shares_text(channel)}"
    yield "At the end"
    yield from (f"  {line}" for line in results["state_at_end"])
    yield f"Course: {results['course_text']}"
    for episode in results["asymmetry_episodes"]:
        yield "Asymmetry: {start_s:.0f} s to {end_s:.0f} s, {lower_side} lower at {percent:.0f} %".format(**episode)
    yield from _seizure_lines(results["seizures"])


def _margins_line(channel: Plain) -> str:
    if channel["lower_uv"] is None:
        margins = "unknown: too little signal"
    else:
        margins = f"{channel['lower_uv']:6.1f} to {channel['upper_uv']:.1f} uV"
    return f"  {channel['name']:<12}{margins}"


def _shares_text(channel: Plain) -> str:
    shares = sorted(channel["state_percent"].items(), key=lambda item: -item[1])
    # The states have no name of their own for a very high background.
    whole = channel["whole"]
    names = {"normal": "normal or very high"} if whole["very_high"] or whole["very_high_percent"] else {}
    return ", ".join(f"{names.get(state, state)} {percent:.0f} %" for state, percent in shares if percent >= 0.5)


def _seizure_lines(seizures: Plain) -> Iterator[str]:
    if not seizures["assessed"] and not seizures["count"]:
        yield f"Seizures: {seizures['text']}"
        return
    flag = ", HIGH BURDEN" if seizures["high_burden"] else ""
    figures = "{count} in {judged_s:.0f} s judged; {worst_min_per_hour:.1f} min in the worst hour".format(**seizures)
    yield f"Seizures: {figures}{flag} ({seizures['text']})"
    for each in seizures["list"]:
        yield f"  {each['start_s']:.0f} s to {each['end_s']:.0f} s, {each['verdict']}: {' '.join(each['channels'])}"
    yield f"Searched: {' '.join(seizures['channels'])}"
