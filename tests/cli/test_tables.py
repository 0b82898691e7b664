"""Tables of numbers, as spreadsheets and scripts save them."""
import json
import os
from pathlib import Path

from harness import answer, assert_near, ddec, saved


def read_table(content, status=0):
    saved("a folder/w.csv", content)
    model = saved("a folder/model.dde", 'param W = table("w.csv")\n'
                  "x[i, j]' = 0 for i in 1..2, j in 1..2\n"
                  "init x[i, j] = W[i, j] for i in 1..2, j in 1..2")
    if status:
        return ddec(model, "--check", status=status).stderr
    return [column[0] for column in answer(model, "--simulate", 1)["simulation"]["state"].values()]


def test_tables_as_people_save_them():
    for content in ["0.5,-2\n3,4e-3\n", "0,5;-2\r\n3;0,004", "0.5\t-2\n3\t0.004\t\n",
                    "0,5\t-2\n3\t0,004", " 0.5  −2\n 3 0.004", '"0,5","-2"\n"3","0,004"',
                    "Weights, by patch\n\nfrom,to\n0.5,-2\n,\n3,0.004\n\n", "sep=|\n0.5|-2\n3|.004",
                    '"","V1","V2"\n"1",0.5,-2\n"2",3,0.004', ",0,1\n0,0.5,-2\n1,3,0.004",
                    "name,a,b\na,0.5,-2\nb,3,0.004", "# note\n,0.5,-2,\n,3,0.004,",
                    "0.5,-2\n3,0.004".encode("utf-16")]:
        assert read_table(content) == [0.5, -2, 3, 0.004], content


def test_tables_that_are_unclear():
    for content, words in [("1,2,3\n4,5", "w.csv:2:3: error: this row has 2"),
                           ("#DIV/0!,2\n3,4\n5,6", "'#DIV/0!' is not a number"),
                           ("a,b,c\n,1,2\n,3,4", "empty"),
                           ("1,O\n3,4\n5,6", "'O' is not a number"),
                           ("l,2\n3,4\n5,6", "'l' is not a number"),
                           ("NA,NA\n3,4\n5,6", "'NA' is not a number"),
                           ("1,,2\n3,4,5", "empty"), (",2\n3,4", "empty"),
                           ("1,234\t2\n3\t4", "thousands"), ("1.234;0,5\n3;4", "thousands"),
                           ("5%,2\n3,4", "percent"), ("a,b\n", "no numbers"),
                           ("1,2\n", "no W[2,1]")]:
        assert words in read_table(content, status=1), content


def test_a_table_that_is_a_pipe_does_not_hang():
    os.mkfifo("w.csv")
    ddec("param W = table(\"w.csv\")\nx' = W[1]", "--check", status=1)


def test_row_numbers_in_a_table():
    model = 'param W = table("w.txt")\nx\' = W[2, 1] + 10*W[3, 3] - x'
    Path("w.txt").write_text("V1 V2 V3\n1 1 2 3\n2 4 5 6\n3 7 8 9\n")
    assert_near(answer(model)["equilibria"][0]["state"]["x"], 94)
    Path("w.txt").write_text("id,a,b,c\n1,1,2,3\n2,4,5,6\n3,7,8,9\n")
    assert "only numbers the rows" in ddec(model, "--check").stderr


def entries(content, *places):
    """The entries at these indices, and the warnings."""
    saved("w.csv", content)
    outputs = "".join(f"output w{k} = W[{place}]\n" for k, place in enumerate(places))
    run = ddec(f'param W = table("w.csv")\nx\' = 0\ninit x = 0\n{outputs}', "--simulate", 1,
               "--json")
    columns = json.loads(run.stdout)["simulation"]["output"].values()
    return [column[0] for column in columns], run.stderr


def test_labels_of_every_kind():
    for content in ["age,a,b\n0-4,5,6\n5-9,7,8", "age,0-4,65+\n0-4,5,6\n65+,7,8",
                    "age,0,1-4,5-9\n0,5,6,0\n1-4,7,8,0\n5-9,0,0,0", "#1,5,6\n#2,7,8",
                    "# sites\nsite;a;b\n#1;5;6\n#2;7;8", "day,a,b\n31.12.2020,5,6\n1.1.2021,7,8",
                    "stage\ta\tb\n1st\t5\t6\n2nd\t7\t8", "patch,1,2\n1,5,6\n2,7,8",
                    "to/from,10,20\n10,5,6\n20,7,8", "to,1,2,3\na,5,6,0\nb,7,8,0\nc,0,0,0",
                    ",2020,2021\nhare,5,6\nlynx,7,8", "     [,1] [,2]\n[1,]    5    6\n[2,] 7 8",
                    '"a" "b"\n"3" 5 6\n"9" 7 8', "5,6\n#1,2\n#0,1,2\n7,8", "#seed 3\n5 6\n7 8",
                    '# a 3" pipe\n5,6\n7,8\n# "end"', "a,5,6\n# run 2\nb,7,8"]:
        assert entries(content, "1,1", "1,2", "2,1", "2,2") == ([5, 6, 7, 8], ""), content


def test_single_columns():
    for content in ['"x"\n"1" 1.5\n"2" 2.05', "x\n1 1.5\n2 2.05", '"","x"\n"1",1.5\n"2",2.05',
                    ",0\n0,1.5\n1,2.05", "[1] 1.5 2.05", "1,5\n2,05\n", "rate\n1,5\n2,05\n3",
                    "a,1.5\nb,2.05"]:
        assert entries(content, 1, 2) == ([1.5, 2.05], ""), content
    assert entries("1,5\n2,05", "1,1", "2,1") == ([1.5, 2.05], "")
    assert entries("1,5\n2,5", "1,1", "2,2") == ([1, 5], "")
    assert entries("1,5", 1, 2) == ([1, 5], "")


def test_a_doubtful_reading_is_stated():
    for content, place, value, words in [
            ("species,2020,2021\nhare,10,20\nlynx,3,4", "1,1", 2020, "may be a header"),
            ("2020,2021\n10,20", "1,2", 2021, "may be a header"),
            ("1,5\n2,5", "2", 2.5, "decimal commas"), ("5mg,1,2\n10mg,3,4", "2,1", 3, "as labels"),
            ("a,1,2\n#b,3,4\nc,5,6", "2,1", 3, "read as a row"),
            ("a,1,2\n# b,3,4\nc,5,6", "2,1", 5, "as a comment"),
            ("dose,5,20\na,0.5,1\nb,2,3", "1,2", 20, "may be a header"),
            ("a,1,none found,none found\nb,2,3,4", "1,1", 2, "as a header"),
            ("1.5x\n2\n3", "1", 2, "as a header"), ("1\n\n3", "2", 3, "empty line"),
            ("rate\n1 0.5\n2 0.7", "2,1", 2, "only numbers the rows")]:
        values, warnings = entries(content, place)
        assert values == [value] and words in warnings, (content, warnings)


def test_failed_numbers_are_no_labels():
    for first in ["5%", "1 234", "1/2", "1·5", "NA", "1.0D-3", "#N/A", "(2)", "2-", "$5", "-"]:
        assert "not a number" in read_table(f"{first};2\n{first};4", status=1), first
