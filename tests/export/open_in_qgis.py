"""Open a run in QGIS and print what it finds. Needs the Python that QGIS is built for.

python3 open_in_qgis.py FOLDER LON LAT PICTURE [DATE]
"""

import json
import os
import sys


def main(folder, lon, lat, picture, date=None):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis import core
    from qgis.PyQt import QtCore

    application = core.QgsApplication([], False)
    application.initQgis()
    project = core.QgsProject.instance()
    found = {"opened": project.read(f"{folder}/gis/strawgrid.qgz"), "layers": {}}
    lonlat = core.QgsCoordinateReferenceSystem("EPSG:4326")

    def point_in(crs):
        return core.QgsCoordinateTransform(lonlat, crs, project).transform(float(lon), float(lat))

    def described(layer):
        facts = {
            "valid": layer.isValid() and layer.crs().isValid(),
            "style": layer.renderer().type(),
        }
        facts["timed"] = layer.temporalProperties().isActive()
        point = point_in(layer.crs())
        if isinstance(layer, core.QgsRasterLayer):
            return facts | {
                "value": layer.dataProvider().sample(point, layer.renderer().usesBands()[0])[0]
            }
        features = [f for f in layer.getFeatures() if f.geometry().contains(point)]
        names = layer.fields().names()
        values = [dict(zip(names, f.attributes(), strict=True)) for f in features]
        return facts | {"count": layer.featureCount(), "here": values}

    tree = project.layerTreeRoot()
    for layer in tree.layerOrder():
        found["layers"][layer.name()] = described(layer)
    found["netcdf"] = described(core.QgsRasterLayer(f'NETCDF:"{folder}/emissions.nc":PM25'))
    found["alone"] = [
        described(core.QgsRasterLayer(f"{folder}/gis/PM25.tif"))["style"],
        described(core.QgsVectorLayer(f"{folder}/gis/strawgrid.gpkg|layername=cells"))["style"],
    ]

    (layout,) = project.layoutManager().printLayouts()
    found["crs"] = project.crs().authid()
    found["printed"] = sorted(
        type(item).__name__ for item in layout.items() if isinstance(item, core.QgsLayoutItem)
    )
    found["labelled"] = [
        layer.name() for layer in tree.layerOrder() if getattr(layer, "labelsEnabled", bool)()
    ]
    if date is None:
        exporter = core.QgsLayoutExporter(layout)
        exporter.renderPageToImage(0, dpi=100).save(picture.replace(".png", "_layout.png"))

    settings = core.QgsMapSettings()
    if date is not None:
        start = QtCore.QDateTime.fromString(f"{date}T00:00:00Z", QtCore.Qt.ISODate)
        settings.setIsTemporal(True)
        settings.setTemporalRange(core.QgsDateTimeRange(start, start.addDays(1), True, False))
    settings.setLayers(tree.checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QtCore.QSize(1000, 750))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    pixel = settings.mapToPixel().transform(point_in(project.crs()))
    found["colour"] = job.renderedImage().pixelColor(int(pixel.x()), int(pixel.y())).name()
    print(json.dumps(found, default=str), flush=True)
    os._exit(0)  # QGIS may crash while it shuts down


if __name__ == "__main__":
    main(*sys.argv[1:])
