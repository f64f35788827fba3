import openpyxl
import pandas as pd
import pytest

from napari_morphology.workflow.study_table import read_study_table

PLAIN = "file,dose (µM)\nimg/a.tif,0\nimg/Zellé b.tif,2.5\nimg/c.png,1250\n"
EUROPEAN = PLAIN.replace(",", ";").replace("2.5", "2,5")


@pytest.fixture
def read(tmp_path):
    (tmp_path / "img").mkdir()
    for name in ("a.tif", "Zellé b.tif", "c.png"):
        (tmp_path / "img" / name).touch()

    def read_(content, **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_study_table(tmp_path / "t.csv", **options)

    return read_


def assert_clean(table):
    assert [path.name for path in table.files] == ["a.tif", "Zellé b.tif", "c.png"]
    assert table.conditions == [0, 2.5, 1250]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings(encoding, read):
    table = read(PLAIN.encode(encoding))
    assert_clean(table)
    assert table.condition_name == "dose (µM)"
    assert bool(table.notes) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(
    "text",
    [
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1250", "1.250"),
        EUROPEAN.replace(";", "\t").replace("1250", "1 250,0"),
        PLAIN.replace("1250", '"1,250"'),
        PLAIN.replace("\n", "\r"),
        "Images of run 3, May\n\n" + PLAIN,
        "Images;\n;\n" + EUROPEAN.replace("\n", "\n;\n"),
        "# from the lab book\n" + PLAIN + "file,dose (µM)\n",
        PLAIN.upper(),
        PLAIN.replace("(µM)", "(µM),Remarks").replace("2.5", "2.5,blurred"),
        PLAIN.replace(" (µM)", "\n,µM"),
        PLAIN + "Total,1252.5\n",
        PLAIN.replace("file", "Datei"),
        PLAIN.partition("\n")[2],
        PLAIN.replace("img/", "img\\"),
        PLAIN.replace("img/", "C:\\Users\\Ana\\run 3\\img\\"),
        PLAIN.replace(".tif", "").replace(".png", ""),
        PLAIN.replace(",", " , ").replace("é", "e\u0301"),
        PLAIN.replace("2.5", "2.5 µM").replace("1250", "1.25E+03µM"),
        ",dose,File Name\n0,0,img/a.tif\n1,2.5,img/Zellé b.tif\n2,1250,img/c.png\n",
    ],
)
def test_what_people_save(text, read):
    assert_clean(read(text))


def test_a_workbook_with_a_cover_sheet_and_merged_cells(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("wells")
    for row in (["Run 3"], [], ["Dose", "File"], [1.125, "img/a.tif"], [None, "img/c.png"]):
        sheet.append(row)
    sheet.merge_cells("A4:A5")
    book.save(tmp_path / "t.xlsx")
    table = read_study_table(tmp_path / "t.xlsx")
    assert (table.conditions, table.notes) == ([1.125, 1.125], ["The sheet “wells” was read."])


def test_a_data_frame(read, tmp_path):
    assert_clean(read_study_table(pd.DataFrame({"file": read(PLAIN).files, "t": [0, 2.5, 1250]})))


def test_groups(read):
    table = read("file,drug\nimg/a.tif,Control\nimg/c.png,ｃontrol.\nimg/Zellé b.tif,5\n")
    assert table.conditions == ["Control", "Control", "5"]
    assert "row 2 has “Control”" in table.notes[0]


def test_a_numbered_group_is_no_spreadsheet_error(read):
    assert read("file,mouse\nimg/a.tif,#10\nimg/c.png,#2A\n").conditions == ["#10", "#2A"]


def test_options_settle_what_is_ambiguous(read):
    text = "file\tdose (nM)\ttime\nimg/a.tif\t1,250\t3\n"
    assert read(text, condition="DOSE", decimal=",").conditions == [1.25]
    assert read(text, condition="dose", decimal=".").conditions == [1250]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n", "empty"),
        ("file,dose\n", "no rows"),
        ("file\nimg/a.tif\n", "no conditions"),
        ("x,y\n1,2\n", "No column of image files"),
        ("file,dose,time\nimg/a.tif,1,2\n", "which column is the condition: “dose”, “time”"),
        (PLAIN.replace("c.png", "d.png"), "“img/d.png” \\(row 4\\)"),
        (PLAIN.replace("file", "Datei").replace("a.tif", "a.tiv"), "“img/a.tiv” \\(row 2\\)"),
        (PLAIN.replace("c.png", "A.TIF"), "Rows 2 and 4 both"),
        (PLAIN.replace("img/c.png", ""), "Row 4 names no file"),
        (PLAIN.replace("2.5", ""), "Row 3 has nothing"),
        (PLAIN.replace("2.5", "#N/A"), "Row 3 has “#N/A”"),
        (PLAIN.replace("2.5", "#NV"), "Row 3 has “#NV”"),
        (PLAIN.replace("2.5", "2,5"), "Row 3 has more cells"),
        (PLAIN.replace("2.5", "2..5"), "Row 3 .* not a number"),
        ("file;dose\nimg/a.tif;1.250\n", "Row 2 has 1.250, which may mean 1250"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"PK\x03\x04 cut short", "no readable xlsx"),
    ],
)
def test_a_message_names_the_cause(content, message, read):
    with pytest.raises(ValueError, match=f"t.csv: .*{message}"):
        read(content)
