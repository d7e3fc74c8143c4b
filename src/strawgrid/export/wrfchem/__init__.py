"""Files for WRF-Chem."""

MECHANISMS = ("mozcart", "t1-mozcart", "mozart", "mozart-mosaic", "ghg", "saprc99")
