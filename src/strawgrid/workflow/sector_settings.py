"""What a sector changes in the settings."""

from strawgrid.config import Settings, is_default
from strawgrid.errors import InputError, choose, listing, warn
from strawgrid.factors.library import STOVE_SETS, is_set, layers_of
from strawgrid.options import SECTORS


def for_sector(settings: Settings) -> Settings:
    sector = choose("--sector", settings["sector"], list(SECTORS))
    stove_sets = [
        layer for layer in layers_of(settings["factors"]) if is_set(layer) and layer in STOVE_SETS
    ]
    if sector == "field":
        if stove_sets:
            warn(
                f"{listing(stove_sets)} is for household stoves, and is used here for burning in "
                "fields."
            )
        return settings | {"sector": sector}
    if not is_default(settings, "fires") and settings["fires"] != ["none"]:
        raise InputError(
            f"MODIS cannot see --sector {sector}. Leave out --fires, and give --proxy."
        )
    changes: Settings = {"sector": sector, "fires": ["none"]}
    has_totals = settings["emissions"] is not None
    if sector == "stoves" and not has_totals:
        if settings["burning_rates"] is None and settings["activity"] is None:
            raise InputError(
                "--sector stoves needs the share of straw burnt at home. "
                "Give it as --burning-rates."
            )
        if is_default(settings, "factors"):
            changes["factors"] = [STOVE_SETS[0]]
    elif not has_totals and (settings["activity"] is None or is_default(settings, "factors")):
        raise InputError(
            "--sector other needs --activity and --factors, or else --emissions. Give those."
        )
    return settings | changes
