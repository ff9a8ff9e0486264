"""A report in plain words."""

from collections import Counter
from math import prod
from typing import TYPE_CHECKING

from artkit.errors import counted, dimensions, figure, listed

if TYPE_CHECKING:
    from artkit.analysis.stripes import Stripes
    from artkit.picture.cut_report import CutReport
    from artkit.report import Report
    from artkit.solid.printing.check import SolidReport

_WAYS = (("left", "right"), ("up", "down"), ("forward", "back"))
_FIT_NAMES = {"teeth": ["set of teeth", "sets of teeth"]}


def outcome_words(report: "Report") -> str:
    if report.outcome == "morph":
        return f"A loop, grown in {counted(report.steps, 'step')}"
    if report.outcome == "equilibrium":
        return f"Equilibrium at step {report.steps:,}"
    since = f"from step {report.onset or 0:,}"
    if report.outcome == "cycle":
        return f"Cycles every {report.period:,} steps, {since}"
    if report.outcome == "sliding":
        moves = zip(report.shift or (), _WAYS, strict=False)
        way = " and ".join(f"{abs(move)} {names[move > 0]}" for move, names in moves if move)
        pace = "step" if report.period == 1 else f"{report.period:,} steps"
        return f"Slides {way} every {pace}, {since}"
    steps = counted(report.steps, "step")
    return f"Still changing after {steps}" if report.changed else f"Ran {steps}"


def summary(report: "Report") -> str:
    """One line: what was grown, and what was written."""
    share = report.active / prod(report.size)
    cells = f"{dimensions(report.size)} cells, {share:.0%} on"
    line = f"{cells}. {outcome_words(report)}, on {report.device}."
    files = report.files if len(report.files) <= 4 else [report.files[0], "...", report.files[-1]]
    return f"{', '.join(files)}: {line}" if files else line


def run_words(report: "Report") -> list[str]:
    """More about how the run ended."""
    if report.changed is None:
        return []
    lines = [] if report.w2 is None else [f"w2 is {report.w2:g}."]
    changed = counted(report.changed, "cell")
    if report.outcome == "equilibrium":
        lines.append(f"It settles: no cell changes after step {report.onset:,}.")
    elif report.outcome == "morph":
        lines.append("It changes for ever, in a loop. This is its frame at look.time.")
    elif report.outcome == "cycle":
        lines.append(f"It blinks in place for ever. The last step changed {changed}.")
    elif report.outcome == "sliding":
        lines.append(f"It slides round the tile for ever. The last step changed {changed}.")
    elif report.steps:
        lines.append(f"It has not recurred. The last step changed {changed}; try more steps.")
    return lines


def shape_words(report: "Report") -> list[str]:
    """What kind of pattern it is."""
    if stripes := report.stripes:
        return [_stripe_words(stripes)]
    if len(report.size) == 1:
        return []
    found = report.evidence
    if found is None:
        scale = (
            f", at a wavelength of {figure(report.wavelength)} cells" if report.wavelength else ""
        )
        return [f"Motif: {report.motif}{scale}."]
    flags = [flag for flag in ("mixed", "borderline") if getattr(found, flag)]
    line = f"Structure: {report.structure}" + (f" ({', '.join(flags)})." if flags else ".")
    if not found.area:
        return [line]
    return [
        f"{line} By volume it is {found.spheres:.0%} spheres, {found.pipes:.0%} pipes "
        f"and {found.areas:.0%} areas.",
        f"On: {counted(found.on_pieces, 'piece')}, winding rank {found.on_rank}. "
        f"Off: {counted(found.off_pieces, 'piece')}, winding rank {found.off_rank}. "
        f"Area {found.area:,.0f}, Euler characteristic {found.euler:g}, "
        f"curvedness {found.curvedness:.2f}.",
    ]


def _stripe_words(stripes: "Stripes") -> str:
    if stripes.orientation == "none":
        return "No stripes, in space or in time."
    parts = [f"Stripes in {stripes.orientation.replace('both', 'both space and time')}"]
    if stripes.orientation != "time" and stripes.frequency:
        parts.append(f"{figure(stripes.frequency)} cycles a cell")
    if stripes.time_frequency:
        parts.append(f"one beat every {figure(1 / stripes.time_frequency, 4)} units of time")
    parts.append(f"amplitude {figure(stripes.amplitude)}")
    return ", ".join(parts) + (
        "." if stripes.onset is None else f", set from time {stripes.onset:g}."
    )


def solid_words(solid: "SolidReport") -> list[str]:
    lines = [f"{solid.shape.capitalize()}: {_size(solid.size_mm)}, {solid.faces:,} faces."]
    if solid.volume_mm3 is not None:
        bodies = counted(solid.bodies or 0, "body", "bodies")
        cavities = counted(solid.cavities or 0, "sealed cavity", "sealed cavities")
        lines = [
            f"{lines[0][:-1]}, {figure(solid.volume_mm3 / 1000)} cm3. "
            f"Watertight; {bodies}, {cavities}.",
            f"For {solid.process}: {solid.thin_share:.1%} is under {solid.min_wall_mm:g} mm thick "
            f"(it passes from {solid.passing_width_mm:g} mm wide), {solid.overhang_share:.0%} "
            f"overhangs, and {solid.bed_contact_mm2:,.0f} mm2 touches the bed. "
            f"{counted(solid.islands or 0, 'island')}, {counted(solid.necks or 0, 'weak neck')}.",
        ]
    return [*lines, *_growth_words(solid), *_fit_words(solid), *_saving_words(solid), *solid.notes]


def _size(sides: list[float]) -> str:
    return " x ".join(figure(side, 4) for side in sides) + " mm"


def _growth_words(solid: "SolidReport") -> list[str]:
    """Of each object that the pattern made larger."""
    whole = {"name": "It", "size_mm": solid.size_mm, "plain_size_mm": solid.plain_size_mm}
    grown = [
        f"{each['name']} grew from {_size(each['plain_size_mm'])} to {_size(each['size_mm'])}."
        for each in solid.objects or ([whole] if solid.plain_size_mm else [])
        if max(a - b for a, b in zip(each["size_mm"], each["plain_size_mm"], strict=True)) > 0.05
    ]
    lines = [
        line + f" So did {n - 1} more like it." * (n > 1) for line, n in Counter(grown).items()
    ]
    return lines[:4] + [f"{counted(len(lines) - 4, 'other object')} grew too."] * (len(lines) > 4)


def _saving_words(solid: "SolidReport") -> list[str]:
    if solid.saved_share is None:
        return []
    lines = [f"It takes {solid.saved_share:.0%} less material than the solid form."]
    if holes := solid.drains:
        places = ["({:z.0f}, {:z.0f}, {:z.0f})".format(*each["at"]) for each in holes[:4]]
        lines.append(
            f"Drilled {counted(len(holes), 'drain')}, {holes[0]['width_mm']:g} mm wide, at "
            f"x, y, z = {listed(places + ['more'] * (len(holes) > 4))}."
        )
    return lines


def _fit_words(solid: "SolidReport") -> list[str]:
    kinds = Counter(fit["kind"] for fit in solid.fits)
    if not kinds:
        return []
    kept = listed(counted(count, *_FIT_NAMES.get(kind, [kind])) for kind, count in kinds.items())
    share = f"{solid.kept_share:.0%}" if (solid.kept_share or 0) >= 0.005 else "under 1%"
    return [f"Kept {kept} unchanged, {share} of the surface. look.fits=true shows where."]


def cutting_words(cutting: "CutReport") -> list[str]:
    if not cutting.for_cutting:
        return ["This is a drawing. For a laser, set look.cut=true."]
    web, dropped = cutting.narrowest_web_mm, counted(cutting.dropped_openings, "opening")
    return [
        f"To cut: {counted(cutting.cutouts, 'opening')}, and "
        f"{counted(cutting.loose_pieces, 'piece')} of the sheet would fall out."
        + ("" if web is None else f" The narrowest web is {figure(web, 2)} mm.")
        + f" Tied on with {counted(cutting.bridges, 'bridge')}." * bool(cutting.bridges)
        + f" Left out {dropped} too narrow to cut." * bool(cutting.dropped_openings)
    ]
