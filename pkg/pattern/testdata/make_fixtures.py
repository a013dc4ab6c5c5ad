"""Writes the tests' pictures with Pillow. Run it in this folder."""

import pathlib

import numpy as np
from PIL import Image, ImageOps

LETTER = ["####.", "#....", "###..", "#....", "#....", "....."]
mask = np.array([[c == "#" for c in row] for row in LETTER])


def letter(ink: tuple[int, ...], ground: tuple[int, ...]) -> Image.Image:
    small = Image.fromarray(np.where(mask[..., None], ink, ground).astype("u1"))
    return small.resize((43, 52), Image.Resampling.NEAREST)


folder = pathlib.Path("letters")
folder.mkdir(exist_ok=True)
plain = letter((0, 0, 0), (255, 255, 255))
plain.save(folder / "plain.gif")
plain.save(folder / "progressive.JPG", progressive=True)
plain.convert("CMYK").save(folder / "cmyk.jpeg")
plain.convert("1").save(folder / "1-bit.bmp")
plain.convert("1").save(folder / "fax.tif", compression="group4")
plain.convert("1").save(folder / "fax-white.tif", compression="group4", tiffinfo={262: 0})
plain.convert("1").save(folder / "plain.pbm")
plain.save(folder / "lzw.tiff", compression="tiff_lzw")
Image.fromarray(np.asarray(plain.convert("L")).astype("u2") * 16).save(folder / "12-bit.png")
letter((190, 190, 190), (250, 250, 250)).save(folder / "pencil.png")
letter((0, 0, 0, 255), (0, 0, 0, 0)).save(folder / "black-on-clear.png")
letter((255, 255, 255, 255), (255, 255, 255, 0)).save(folder / "white-on-clear.png")
letter((0, 0, 120), (255, 200, 0)).save(folder / "on-gold.png")

colours = np.array(plain)
colours[:, 9:][colours[:, 9:, 0] == 0] = (255, 165, 0)
Image.fromarray(colours).save(folder / "orange.png")

# Each file is stored so that Pillow's own reading of its orientation is upright.
for orientation, ending in zip(range(2, 9), ["jpg", "png", "tif", "jpg", "png", "tif", "jpg"]):
    exif = Image.Exif()
    exif[0x112] = orientation
    for turn in Image.Transpose:
        stored = plain.convert("L").transpose(turn)
        stored.info["exif"] = exif.tobytes()
        upright = ImageOps.exif_transpose(stored)
        if upright.size == plain.size and upright.tobytes() == plain.convert("L").tobytes():
            stored.save(folder / f"turned-{orientation}.{ending}", exif=exif)

for name in ["animated.gif", "animated.png", "pages.tif"]:
    plain.convert("1").save(name, save_all=True, append_images=[ImageOps.invert(plain).convert("1")])
