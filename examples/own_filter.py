"""From raw files, through a filter of your own, to a GeoTIFF and a figure.

It needs swathe[xarray] and matplotlib, and writes into the current folder. The survey is simulated, with 2% of its
soundings false: put your own files in its place.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import swathe

CRS = 32630
# The side of the squares in which soundings are compared, and how far one may be from their median, m.
SQUARE = 2.0
TOLERANCE = 0.5

swathe.simulate(
    "s7k", "survey", data=["soundings", "side-scan"], lines=2, length=60, beams=128, samples=256, spikes=2
)
paths = sorted(Path("survey").glob("*.s7k"))

# Every sounding as a table, with swathe's own cleaning turned off.
lines = [swathe.open(path, keep_outliers=True) for path in paths]
soundings = pd.concat([line.soundings(crs=CRS).to_pandas() for line in lines], ignore_index=True)
soundings = soundings[soundings.flag == 0]

# The filter.
squares = soundings.groupby([soundings.easting // SQUARE, soundings.northing // SQUARE])
residual = soundings.depth - squares.depth.transform("median")
kept = soundings[(residual.abs() < TOLERANCE) & (squares.depth.transform("size") >= 3)]
print(f"kept {len(kept):,} of {len(soundings):,} soundings")

before = swathe.grid_soundings(soundings, resolution=1, crs=CRS, fill=2)
after = swathe.grid_soundings(kept, "filtered.tif", resolution=1, crs=CRS, fill=2)

scan = lines[0].to_xarray("side-scan", corrected=True)
mosaic = swathe.mosaic(paths, crs=CRS)

figure, axes = plt.subplots(2, 2, figsize=(12, 6), layout="constrained")
colours = {"vmin": float(after.elevation.min()), "vmax": float(after.elevation.max())}
before.elevation.plot(ax=axes[0, 0], **colours)
after.elevation.plot(ax=axes[0, 1], **colours)
scan.amplitude.plot(ax=axes[1, 0], x="across", y="time", cmap="gray", vmax=2.5)
mosaic.plot(ax=axes[1, 1], cmap="gray", robust=True)
titles = ["All soundings", "After the filter", "Corrected side-scan of one line", "Mosaic"]
for plot, title in zip(axes.flat, titles, strict=True):
    plot.set_title(title)
axes[1, 0].set_ylabel("time (UTC)")
for plot in (axes[0, 0], axes[0, 1], axes[1, 1]):
    plot.set_aspect("equal")
    plot.ticklabel_format(useOffset=False, style="plain")
    plot.locator_params(nbins=4)
figure.savefig("own-filter.png", dpi=80)
