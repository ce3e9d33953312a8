//! Past a limit, or for a file that is no program, the answer is one clear error.

use crate::folder_with;
use crate::launch::cobegin;

#[track_caller]
fn refused(text: impl AsRef<[u8]>, saying: &str) -> String {
    let ran = cobegin(folder_with(text).path(), &["run", "a.pas"], "");
    assert!(
        ran.status == Some(2) && ran.stderr.contains(saying) && ran.stderr.len() < 40_000,
        "{:?} {:.2000}",
        ran.status,
        ran.stderr
    );
    ran.stderr
}

#[test]
fn sizes() {
    refused(" ".repeat(5 << 20), "limit of 4 MB");
    refused([0x7f, b'E', b'L', b'F', 2, 1, 1, 3, 4, 5], "binary file");
    refused("var a : array[1..100000, 1..100000] of integer; begin end.", "limit of 1024 MB");
    refused("var a, b, c : array[1..50000000] of integer; begin end.", "limit of 1024 MB");
    refused("process P[i : 1..20000]; begin end", "limit of 10000");
    refused("begin print(99999999999999999999) end.", "too large");
}

#[test]
fn depths() {
    refused("begin ".repeat(100_000), "nested more than 200");
    refused(format!("begin x := {}1", "(".repeat(100_000)), "more than 200 deep");
    refused(format!("begin print(1{}) end.", "+1".repeat(100_000)), "more than 2000 operators");
    refused(format!("var a : {} integer;", "array[1..1] of ".repeat(100_000)), "nested more than 200");
    refused(
        String::from_iter((0..5000).map(|n| format!("const c{n} = c{};\n", n + 1))) + "const c5000 = 1;",
        "more than 1000 declarations",
    );
    refused(
        String::from_iter((0..12).map(|n| format!("const c{n} = c{}{};\n", n + 1, "+1".repeat(1900))))
            + "const c12 = 1;",
        "each need the next",
    );
    refused(
        String::from_iter((1..5000).map(|n| format!("type t{n} = array[1..1] of t{};\n", n - 1)))
            + "type t0 = integer; var v : t4999; begin v := v end.",
        "nested more than 200",
    );
}

#[test]
fn diagnostics_shown() {
    let text = refused(format!("var b : boolean;\nbegin\n{}end.", "b := 1;\n".repeat(80)), "30 more are not shown");
    assert_eq!(text.matches("error[").count(), 50);
}

#[test]
fn encodings_and_line_ends() {
    let text = "var año : integer := 1;\nbegin\n\tprint(“año ”, año);\n\taño := 1 div (año - 1)\nend.";
    let wide = |order: fn(u16) -> [u8; 2], mark: &str| {
        Vec::from_iter(format!("{mark}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(order))
    };
    let windows = text.chars().map(|it| match it {
        '“' => 0x93,
        '”' => 0x94,
        '\n' => b'\r',
        _ => it as u8,
    });
    let all = [
        format!("\u{feff}{text}").into_bytes(),
        windows.collect(),
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, ""),
    ];
    for bytes in all {
        let ran = cobegin(folder_with(bytes).path(), &["run", "a.pas"], "");
        assert!(ran.stdout == "año 1\n" && ran.stderr.contains("line 4: division by zero"), "{ran:#?}");
    }
}

#[test]
fn margins_and_markdown() {
    let numbered = "1 var x : integer;\n2 begin\n3   x := 4;\n4   print(x)\n5 end.\n";
    assert_eq!(cobegin(folder_with(numbered).path(), &["run", "a.pas"], "").stdout, "4\n");
    let folder = folder_with("");
    std::fs::write(
        folder.path().join("notes.md"),
        "# Notes\n\n```pascal\nvar x : integer;\n```\nProse; begin.\n```\nbegin y := 1 end.\n```\n",
    )
    .unwrap();
    let report = cobegin(folder.path(), &["check", "notes.md", "--json"], "").json();
    assert_eq!((&report["diagnostics"][0]["line"], &report["diagnostics"][0]["column"]), (&8.into(), &7.into()));
}
