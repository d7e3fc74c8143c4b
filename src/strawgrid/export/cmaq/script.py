"""The lines for CCTM's run script and for its DESID rules."""

from pathlib import Path

from strawgrid.errors import warn

# The stock rules make no PCVOC for the first, and no run script of CMAQ 5.4 or 5.5 has it.
SAFE_LABEL, _PREFIXES = "PT_FIRES_MXCA", {"field": "AG", "stoves": "STOVES", "other": "SECTOR"}


def configuration(home: Path, sector: str, tags: list[str]) -> dict[str, str]:
    """Files by name. `tags` tell the stream from those of other runs and parts."""
    quoted = home.as_posix().replace("'", "'\\''").replace("!", "\\!")
    label = "_".join(filter(None, [_PREFIXES[sector], *tags]))
    advice = "# FIRST add the rule in desid_rules.txt, or CMAQ adds four times the PM2.5 as PCVOC."
    if label == "AG":
        label, advice = (
            SAFE_LABEL,
            "# Keep the label: for it the stock rules make no PCVOC, a source of SOA.",
        )
    elif sector == "other":
        advice = "# If this sector burns biomass, add the rule in desid_rules.txt."
    else:
        warn(
            "CMAQ needs the rule in each desid_rules.txt, or it adds an SOA precursor to the smoke."
        )
    script = f"""\
# Put these lines in the CCTM run script's loop over days, after N_EMIS_GR and the other gridded
# streams are set. A day with no file stops CCTM, so the files must cover the spin-up too.
# Leave CTM_EMISCHK at N, as the stock scripts do.
{advice}
@ straw_stream = $N_EMIS_GR + 1
setenv N_EMIS_GR $straw_stream
set straw_id = `printf %03d $straw_stream`
setenv GR_EMIS_$straw_id '{quoted}'/strawgrid_${{YYYYMMDD}}.nc
setenv GR_EMIS_LAB_$straw_id {label}
setenv GR_EM_SYM_DATE_$straw_id F
"""
    rules = f"""\
! Put this line in Desid_Rules_nml of CMAQ_Control_DESID_<mechanism>.nml, after the rules for PCVOC.
! The stock file has it already for {SAFE_LABEL}.
'EVERYWHERE', '{label}', 'ALL', 'PCVOC', 'GAS', 0.0, 'MASS', 'o',
"""
    return {"run_script.csh": script, "desid_rules.txt": rules}
