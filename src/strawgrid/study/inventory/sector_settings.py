"""What a sector changes in the settings."""

from dataclasses import replace

from strawgrid.common.choices import SECTORS
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.inventory.factors.library import STOVE_SETS, is_set, layers_of
from strawgrid.study.settings import Settings, changed_flags
from strawgrid.weights.evidence import is_word


def for_sector(settings: Settings) -> Settings:
    sector = choose("--sector", settings.sector, list(SECTORS))
    changed = changed_flags(settings)
    stove_sets = [
        layer for layer in layers_of(settings.factors) if is_set(layer) and layer in STOVE_SETS
    ]
    if sector == "field":
        if stove_sets:
            warn(
                f"{listing(stove_sets)} is for household stoves, and is used here for burning in "
                "fields."
            )
        return replace(settings, sector=sector)
    if "--fires" in changed and not is_word(settings.fires, "none"):
        warn(f"--fires has no effect, since MODIS cannot see --sector {sector}. Give --proxy.")
    settings = replace(settings, sector=sector, fires=("none",))
    has_totals = settings.emissions is not None
    if sector == "stoves" and not has_totals:
        if settings.burning_rates is None and settings.activity is None:
            raise InputError(
                "--sector stoves needs the share of straw burnt at home. "
                "Give it as --burning-rates."
            )
        if "--factors" not in changed:
            settings = replace(settings, factors=STOVE_SETS[:1])
    elif not has_totals and (settings.activity is None or "--factors" not in changed):
        raise InputError(
            "--sector other needs --activity and --factors, or else --emissions. Give those."
        )
    return settings
