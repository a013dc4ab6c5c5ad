"""Draws the four sample pictures with Pillow. They are model-drawn. Run it in data/pictures."""

import math

from PIL import Image, ImageDraw

house = Image.new("RGB", (160, 160), "white")
pen = ImageDraw.Draw(house)
pen.polygon([(80, 4), (158, 76), (2, 76)], fill="firebrick")
pen.rectangle([20, 76, 140, 158], fill="orange")
pen.rectangle([62, 100, 98, 158], fill="white")
house.save("house.gif")

star = Image.new("RGBA", (256, 256))
corners = [(k * math.pi / 5, 68 if k % 2 else 134) for k in range(10)]
ImageDraw.Draw(star).polygon([(128 + r * math.sin(a), 140 - r * math.cos(a)) for a, r in corners], fill="gold")
star.save("star.png", optimize=True)

ring = Image.new("RGB", (200, 200), "ivory")
ImageDraw.Draw(ring).ellipse([2, 2, 197, 197], outline="navy", width=40)
ring.save("ring.jpg", quality=60)

waves = Image.new("RGB", (120, 120), "white")
pen = ImageDraw.Draw(waves)
for top in (10, 50, 90):
    for x in range(120):
        y = top + 9 * math.sin(x * math.pi / 30)
        pen.line([(x, y), (x, y + 19)], fill="teal")
waves.save("waves.png", optimize=True)
