"""Draws the six model-drawn pictures in icons/, for the tutorial "Your own network".

Run it in this folder. It needs Pillow.
"""

from PIL import Image, ImageChops, ImageDraw

SIDE, INK, PAPER = 384, 0, 255


def draw() -> dict[str, Image.Image]:
    icons = {name: Image.new("L", (SIDE, SIDE), PAPER) for name in ("boat", "cross", "cup", "flag", "moon", "tree")}
    boat, cross, cup, flag, moon, tree = (ImageDraw.Draw(icon) for icon in icons.values())
    boat.polygon([(0, 250), (384, 250), (320, 380), (64, 380)], INK)
    boat.polygon([(190, 0), (370, 220), (190, 220)], INK)
    boat.polygon([(160, 70), (160, 220), (70, 220)], INK)
    cross.line((10, 10, 374, 374), INK, 108)
    cross.line((374, 10, 10, 374), INK, 108)
    cup.rectangle((30, 30, 270, 200), INK)
    cup.pieslice((30, 70, 270, 310), 0, 180, INK)
    cup.ellipse((230, 60, 380, 220), None, INK, 24)
    cup.rectangle((20, 340, 300, 364), INK)
    flag.rectangle((24, 0, 72, 384), INK)
    flag.polygon([(70, 0), (384, 0), (290, 108), (384, 216), (70, 216)], INK)
    moon.ellipse((0, 0, 384, 384), INK)
    moon.ellipse((190, 40, 480, 330), PAPER)
    tree.polygon([(192, -20), (400, 300), (-16, 300)], INK)
    tree.rectangle((144, 290, 240, 384), INK)
    return icons


if __name__ == "__main__":
    # A little shading, as in a photograph, keeps mirrored cells from tying in darkness.
    shade = Image.linear_gradient("L").resize((3 * SIDE, 3 * SIDE)).rotate(60).crop((SIDE, SIDE, 2 * SIDE, 2 * SIDE))
    for name, icon in draw().items():
        ImageChops.blend(icon, shade, 0.25).resize((96, 96), Image.Resampling.LANCZOS).save(
            f"icons/{name}.png", optimize=True
        )
