"""Files for WRF-Chem."""

MECHANISMS = (
    "mozcart", "t1-mozcart", "mozart", "mozart-mosaic", "ghg", "saprc99", "radm2", "racm", "cbmz",
    "cbmz-101", "cbmz-102", "cb05",
)  # fmt: skip
ALIASES = {"racm": "radm2", "cbmz": "cbmz-101"}
