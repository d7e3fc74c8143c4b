"""The lines for namelist.input."""

from strawgrid.export.wrfchem.options import Setup

# Without scale_fire_emiss, plume rise adds mass; outside MOZART that setting is fatal.
MOZART_OPTIONS = [("biomass_burn_opt", value) for value in (2, 3, 4)]
# WRF ignores columns beyond max_dom, and gives a nest with none no fires.
_COLUMNS_IF_UNKNOWN = 5
GOCART = {112, 114, 300, 301, 303}
AGEING = (
    "With aerchem_onoff = 1, the default, GOCART adds 8 kg of OC for each kg of BC that ages. "
    "After one day, the air held 1.43 times the PM2.5 that was emitted."
)
_NOTES_BY_CHEM_OPT = (
    (GOCART, AGEING),
    ({132, 202}, "chem_opt 132 and 202 need progn = 1 in &physics."),
    ({17}, "chem_opt 17 needs bio_emiss_opt = 17 and a valid vprm_opt."),
    ({2, 11, 41}, "Methane (E_CH4) reaches no tracer under chem_opt 2, 11 and 41."),
    ({198, 204}, "The organic particles enter as gases, and need aerchem_onoff = 1."),
)


def namelist_lines(
    setup: Setup,
    *,
    domain: int,
    nests: int | None,
    hours: int,
    frames: int,
    levels: int,
    rises: bool,
    no_colons: bool,
) -> str:
    def each(value: object) -> str:
        return ", ".join([str(value)] * (nests or max(domain, _COLUMNS_IF_UNKNOWN)))

    is_fire_stream, files = setup.stream == "wrffirechemi", f"'{setup.stream}_d<domain>_<date>'"
    stream = "auxinput7" if is_fire_stream else "auxinput5"
    timing: dict[str, object] = {
        f"io_form_{stream}": 2,
        f"{stream}_inname": files,
        f"{stream}_interval_m": each(60 * hours),
        f"frames_per_{stream}": each(frames),
        **({"nocolons": ".true."} if no_colons else {}),
    }
    chemistry: dict[str, object] = {key: each(values[0]) for key, values in setup.choices.items()}
    chemistry[setup.option[0]] = each(setup.option[1])
    notes = [
        "Merge each group below into the group of that name in namelist.input.",
        f"These files are for domain {domain}. Make files for every domain: each has a column "
        "here.",
        "The files must cover the spin-up days too, and the run must start on a file's first "
        "record.",
        "time_step must divide an hour, as 150 or 180 s does, or the model stops after one hour.",
        "The model drops what is emitted in the outermost row of cells of domain 1.",
        *(
            f"Keep your own {key} if it is one of {', '.join(map(str, sorted(values)))}."
            for key, values in setup.choices.items()
            if len(values) > 1
        ),
    ]
    if "emiss_inpt_opt" not in setup.choices:
        notes.append(
            "Set chem_opt and emiss_inpt_opt to suit your table. With the second at 0, nothing is "
            "emitted."
        )
    if is_fire_stream:
        chemistry |= {
            "plumerisefire_frq": each(0),
            "scale_fire_emiss": each(".true." if rises else ".false."),
        }
        notes += [
            "With no wrfchemi files, also set io_style_emissions = 0.",
            "Any other plumerisefire_frq makes each hour's fires start that many minutes late.",
        ]
    else:
        chemistry |= {"io_style_emissions": 2, "emi_inname": files, "kemit": levels}
        notes.append("A larger kemit would make every emission zero.")
    if setup.option == ("emiss_opt", 15):
        notes.append(
            "Isoprene and terpenes are used only with bio_emiss_opt = 0, and E_PM10 only with "
            "chem_opt = 132."
        )
    chem_opts = set(setup.choices.get("chem_opt", []))
    notes += [note for concerned, note in _NOTES_BY_CHEM_OPT if chem_opts & concerned]
    lines = [f"! {note}" for note in notes]
    for group, settings in (("time_control", timing), ("chem", chemistry)):
        lines += [f"&{group}", *(f" {key} = {text}," for key, text in settings.items()), "/"]
    return "\n".join(lines) + "\n"
