//! Programs inside Markdown and LaTeX, and the ways to name a program on the command line.

use crate::folder_with;
use crate::launch::cobegin;

const TWO_EXERCISES: &str = "# First

```pascal
var x : integer;
cobegin x = x + 1; x = x + 1 coend
```

It prints:

```
x = 2
```

# Second

> ```pascal
> var door : semaphore := 0;
> process Guest; begin P(door) end
> ```

That is all.
";

#[test]
fn one_of_several_programs_must_be_chosen() {
    let folder = folder_with(TWO_EXERCISES);
    let run = |arguments: &[&str]| cobegin(folder.path(), arguments, "");
    let refusal = run(&["check", "a.pas"]);
    assert_eq!(refusal.status, Some(2));
    assert!(refusal.stderr.contains("`--block 1` takes the one at line 4"), "{refusal:#?}");
    assert!(refusal.stderr.contains("`--block 2` takes the one at line 17"), "{refusal:#?}");
    assert!(run(&["check", "a.pas", "--block", "3"]).stderr.contains("there is no program 3"));

    let first = run(&["verify", "a.pas", "--block", "1", "--json"]).json();
    assert_eq!(first["outcomes"].as_array().unwrap().len(), 2);

    let second = run(&["verify", "a.pas", "--block", "2", "--json"]).json();
    let token = second["counterexamples"]["deadlock-freedom"]["schedule"].as_str().unwrap();
    assert_eq!(run(&["replay", "a.pas", "--schedule", token, "--json"]).json()["status"], "deadlock");
}

#[test]
fn formatting_keeps_the_prose() {
    let folder = folder_with(TWO_EXERCISES);
    assert_eq!(cobegin(folder.path(), &["fmt", "--write", "a.pas", "--block", "2"], "").status, Some(0));
    let process = ">\n> process Guest;\n> begin\n>   sem_wait(door);\n> end";
    let expected = TWO_EXERCISES.replace("> process Guest; begin P(door) end", process);
    assert_eq!(std::fs::read_to_string(folder.path().join("a.pas")).unwrap(), expected);
}

#[test]
fn hidden_blocks_and_commands_are_no_code_and_exercises_stay_apart() {
    let output = |text: &str| cobegin(folder_with(text).path(), &["run", "a.pas"], "");
    let block = |name: &str| format!("```pascal\nprocess {name}; begin print(x) end\n```\n");
    let first = format!("# Exercise 1\n```pascal\nvar x : integer;\n```\n{}", block("A"));
    assert_eq!(output(&format!("{first}<!--\n{}-->\n", block("B"))).stdout, "0\n");
    assert_eq!(output(&format!("{first}Try\n```\ncobegin verify a.md\n```\n")).stdout, "0\n");
    assert!(output(&format!("{first}# Exercise 2\n{}", block("B"))).stderr.contains("--block 2"));

    let listing = |code: &str| format!("\\begin{{lstlisting}}\n{code}\n\\end{{lstlisting}}\n");
    let text =
        format!("\\item One: {}\\begin{{comment}}\n{}\\end{{comment}}", listing("print(1);"), listing("print(2);"));
    assert_eq!(output(&text).stdout, "1\n");
}

#[test]
fn of_latex_only_the_listings_are_read() {
    let text =
        "\\section{Tank}\nWe begin with\n\\begin{lstlisting}[language=Pascal]\nvar x : integer := 8;\n\\end{lstlisting}
and end with\n\\begin{verbatim}\nbegin print(x % 5) end\n\\end{verbatim}\n";
    assert_eq!(cobegin(folder_with(text).path(), &["run", "a.pas"], "").stdout, "3\n");
}

#[test]
fn a_dash_is_standard_input_and_no_command_is_verify() {
    let text = "var x : integer; begin x := 4; assert(x = 5) end";
    let folder = folder_with(text);
    let verified = cobegin(folder.path(), &["verify", "a.pas"], "");
    assert_eq!(verified.status, Some(1));
    assert_eq!(cobegin(folder.path(), &["a.pas"], "").stdout, verified.stdout);
    assert_eq!(cobegin(folder.path(), &["-", "--json"], text).json()["properties"]["assertions"], "violated");
    assert!(cobegin(folder.path(), &["fmt", "--write", "-"], text).stderr.contains("`-` is standard input"));
    assert!(cobegin(folder.path(), &["verfy", "a.pas"], "").stderr.contains("verify"));
}
