"""Writes the tests' files with SciPy, NumPy, openpyxl and pandas. Run it in this folder."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse

matrix = np.array([[1.5, -2], [0.25, 3000], [0.1, 7]])
t, x = np.array([0, 1, 2], dtype="i2"), np.array([0.5, np.nan, -4], dtype="f4")


def write_arrays() -> None:
    signals = {"t": t, "x": x, "rate": 50.0, "who": "us"}
    for name, layout, packed in [("4", "4", False), ("5", "5", False), ("7", "5", True)]:
        scipy.io.savemat(f"matrix{name}.mat", {"orbit": matrix}, format=layout, do_compression=packed)
        scipy.io.savemat(f"signals{name}.mat", signals, format=layout, do_compression=packed)
    several = {
        "orbit": matrix,
        "run": {"t": t, "inner": {"on": np.array([True, False, True])}},
        "z": matrix * 1j,
        "cells": np.array([1, "a"], dtype=object),
        "thin": scipy.sparse.eye(2).tocsc(),
        "none": np.zeros((0, 0)),
        "cube": np.zeros((2, 2, 2)),
        "ticks": np.array([2**53 + 1, 0]),
    }
    scipy.io.savemat("several.mat", several, do_compression=True, oned_as="column")
    np.savez("matrix.npz", matrix)
    np.savez_compressed("signals.npz", t=t, x=x, rate=50.0, who="us")
    np.savez_compressed("several.npz", orbit=np.asfortranarray(matrix), t=t)


def write_frames() -> None:
    frame = pd.DataFrame({"day": pd.date_range("2024-02-28", periods=3), "who": ["a", "b, c", "#3"], "x": x})
    frame.to_excel("frame.xlsx", index=False)
    for name in ["frame.csv.gz", "frame.csv.zip"]:
        frame.to_csv(name, index=False)


def write_workbook() -> None:
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Nothing but words"])
    book.create_sheet("Old").append([9, 9])
    book["Old"].sheet_state = "hidden"
    lab = book.create_sheet("測定")
    rows: list[list[object]] = [
        ["Run 7"],
        [],
        ["time", "% on", "gain\n(raw)", "ok"],
        ["hh:mm", "%", "dB", "-"],
        [datetime.time(10, 30), 0.125, 1234.5678, True],
        [datetime.datetime.fromisoformat("2024-01-02 03:04:05"), "#DIV/0!", "2,5", False],
        [datetime.timedelta(hours=30), 1.234, None, True],
        ["Total", "=SUM(B5:B7)", 1237.0678],
    ]
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            lab.cell(i + 2, j + 2, value)
    lab.merge_cells("B2:E2")
    lab["C6"].number_format, lab["D6"].number_format = "0%", '#,##0.0 "days";[Red]0'
    series = book.create_sheet("Series")
    for value in ["x", 1, None, 3, "=A2+1"]:
        series.append([value])
    book.save("lab.xlsx")


write_arrays()
write_frames()
write_workbook()
