"""The names in the usual table of OpenStreetMap tags, in the user's language."""

from __future__ import annotations

from ...core.common.language import tr


def translated_names() -> dict[str, str]:
    return {
        "Aerodromes": tr("Aerodromes"),
        "Aerodromes mapped as points": tr("Aerodromes mapped as points"),
        "Beside canals": tr("Beside canals"),
        "Beside power lines": tr("Beside power lines"),
        "Beside railways": tr("Beside railways"),
        "Beside roads": tr("Beside roads"),
        "Canals": tr("Canals"),
        "Far from roads and tracks": tr("Far from roads and tracks"),
        "Forest": tr("Forest"),
        "Homes": tr("Homes"),
        "Hospitals": tr("Hospitals"),
        "Indigenous land": tr("Indigenous land"),
        "Industrial land": tr("Industrial land"),
        "Land among streets": tr("Land among streets"),
        "Lifts": tr("Lifts"),
        "Mapped land": tr("Mapped land"),
        "Military areas": tr("Military areas"),
        "Minor power lines": tr("Minor power lines"),
        "Minor roads": tr("Minor roads"),
        "Near homes": tr("Near homes"),
        "Other buildings": tr("Other buildings"),
        "Other protected land": tr("Other protected land"),
        "Power lines": tr("Power lines"),
        "Protected areas": tr("Protected areas"),
        "Protected landscapes": tr("Protected landscapes"),
        "Quarries": tr("Quarries"),
        "Railways": tr("Railways"),
        "Rivers": tr("Rivers"),
        "Roads": tr("Roads"),
        "Roads and tracks": tr("Roads and tracks"),
        "Runways": tr("Runways"),
        "Schools": tr("Schools"),
        "Settlements": tr("Settlements"),
        "Sheds and garages": tr("Sheds and garages"),
        "Solar plants": tr("Solar plants"),
        "Strictly protected areas": tr("Strictly protected areas"),
        "Substations": tr("Substations"),
        "Too near power lines": tr("Too near power lines"),
        "Towns": tr("Towns"),
        "Unmapped land": tr("Unmapped land"),
        "Villages": tr("Villages"),
        "Water bodies": tr("Water bodies"),
        "Wetland": tr("Wetland"),
        "Wind turbines": tr("Wind turbines"),
    }
