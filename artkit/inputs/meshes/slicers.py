"""What slicers keep beside a 3MF's meshes: names, extruders, roles, plates and settings."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

from artkit.inputs.meshes.package import Package, Tags

OBJECT_SETTINGS = {
    "prusa": "Metadata/Slic3r_PE_model.config",
    "bambu": "Metadata/model_settings.config",
}
PRINT_SETTINGS = {"prusa": "Metadata/Slic3r_PE.config", "bambu": "Metadata/project_settings.config"}
_PRUSA_3 = "Metadata/PrusaSlicer3_project.json"
# Entries that describe the mesh as it was, or name files that a new 3MF will not hold.
_STALE = re.compile(r"matrix|source_.*|.*_file|volume_type|modifier|uuid|identify_id")
_UNREAD_MEMBERS = {
    "facets_annotation": "painted colors, seams or supports",
    "custom_gcode_per": "color changes and pauses",
    "layer_heights_profile": "variable layer heights",
    "layer_config_ranges": "settings for ranges of height",
    "sla_support_points": "support points",
    "sla_drain_holes": "drain holes that the slicer adds",
    "brim_ear_points": "brim ears",
    "cut_information": "the links between cut parts",
    "filament_settings_": "embedded presets",
    "process_settings_": "embedded presets",
    "machine_settings_": "embedded presets",
    "auxiliaries/": "attachments",
    "cura/": "Cura's print settings",
    ".gcode": "sliced G-code",
}


@dataclass
class Entry:
    """An object, a part or a plate: its `tags`, its `settings`, and the entries inside it."""

    tags: Tags = field(default_factory=dict)
    settings: Tags = field(default_factory=dict)
    inner: list["Entry"] = field(default_factory=list)

    @property
    def role(self) -> str:
        """`part`, `negative` for a volume that is cut out of the parts, or `helper`."""
        stated = self.settings.get("volume_type") or self.tags.get("subtype")
        if stated is None:
            return "helper" if self.settings.get("modifier") == "1" else "part"
        if stated in ("ModelPart", "normal_part"):
            return "part"
        return "negative" if stated in ("NegativeVolume", "negative_part") else "helper"

    def carried(self, *but: str) -> Tags:
        return {k: v for k, v in self.settings.items() if k not in but and not _STALE.fullmatch(k)}


@dataclass
class Settings:
    slicer: str | None = None
    objects: dict[str, Entry] = field(default_factory=dict)
    plates: list[Entry] = field(default_factory=list)
    project: str = ""

    def plate_of(self, number: str, copy: int) -> int:
        """Of that copy of the object with that id, from 1."""
        wanted = {"object_id": number, "instance_id": str(copy)}.items()
        holding = (any(wanted <= each.settings.items() for each in p.inner) for p in self.plates)
        return next((count for count, holds in enumerate(holding, 1) if holds), 0)


def _from_json(given: dict[str, Any]) -> Entry:
    """An object or a volume of PrusaSlicer 3. Of its settings, only the extruder is read."""
    settings = given.get("object_settings") or given.get("volume_settings") or {}
    stated = {"volume_type": given.get("type"), "extruder": settings.get("extruder")}
    return Entry(
        {"id": str(given["id"])},
        {key: str(value) for key, value in stated.items() if value},
        [_from_json(each) for each in given.get("volumes", ())],
    )


def read_settings(package: Package) -> Settings:
    found, outer = Settings(), Entry()
    current = outer

    def start(tag: str, given: Tags) -> None:
        nonlocal outer, current
        if tag == "object":
            outer = current = found.objects[given["id"]] = Entry(given)
        elif tag == "plate":
            found.plates.append(outer := Entry(given))
            current = outer
        elif tag in ("part", "volume", "model_instance"):
            outer.inner.append(current := Entry(given))
        elif tag == "metadata" and "key" in given:
            owner = outer if given.get("type") == "object" else current
            owner.settings[given["key"]] = given.get("value", "")

    for slicer, member in OBJECT_SETTINGS.items():
        package.parse(member, start)
        if found.slicer is None and member.lower() in package.members:
            found.slicer, found.project = slicer, package.text(PRINT_SETTINGS[slicer])
    if not found.objects and (text := package.text(_PRUSA_3)):
        project = json.loads(text)
        found.slicer = "prusa"
        found.objects = {str(each["id"]): _from_json(each) for each in project.get("objects", ())}
        if project.get("config_containers"):
            package.unread["PrusaSlicer 3's print settings"] = None
    found.plates.sort(key=lambda plate: int(plate.settings.get("plater_id") or 0))
    if re.search(r'post_process(?: = |": *\[\s*)"?[^\s"\]]', found.project):
        package.unread["post-processing scripts"] = None
    for mark, what in _UNREAD_MEMBERS.items():
        if any(mark in member for member in package.members):
            package.unread[what] = None
    return found
