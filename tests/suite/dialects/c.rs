//! The C of textbooks, and BACI's C--.

use super::{assert_refused, faults, folder_of, outputs, run};

#[test]
fn one_process_computes_as_in_c() {
    for (declarations, statements, output) in [
        ("", r#"printf("%d %d %c%s %.1f\n", 7 / 2, -7 % 2, 'a', "b", 0.5);"#, "3 -1 ab 0.5\n"),
        ("", "cout << 1 + 2 * 3 << ' ' << (1 < 2 == 1 ? 4 : 5) << endl;", "7 4\n"),
        ("", "int n = 2; while (n) cout << n--; if (!n) cout << (n < 1) + 1;", "212"),
        ("", "int x = 1; if (x = 0) cout << 9; cout << x;", "0"),
        ("", "int i; for (i = 0; ; i++) { if (i == 1) continue; if (i == 3) break; cout << i; }", "02"),
        ("", "int i = 5; do { cout << i; } while (--i > 3);", "54"),
        (
            "",
            "switch (1) { case 0: cout << 0; case 1: cout << 1; case 2: cout << 2; break; default: cout << 3; }",
            "12",
        ),
        ("", "if (1) if (0) cout << 1; else cout << 2;", "2"),
        ("void set(int *p, int &r) { *p = 1; r = 2; }", "int a, b; set(&a, b); cout << a << b;", "12"),
        ("int twice(int result) { return 2 * result; }", "cout << twice(4);", "8"),
        ("typedef int row[2]; row r = {3, 4};", "cout << r[0];", "3"),
        ("#define N 2 + 1\n#define SQUARE(x) x * x", "cout << N * 2 << SQUARE(1 + 2);", "45"),
        ("int w = 1;", "cout << compare_and_swap(&w, 0, 5) << compare_and_swap(&w, 1, 5) << w;", "115"),
        ("", "int i = 0; do i++\n while (i < 2); do if (i) i--; else i++; while (i); cout << i;", "0"),
        ("int f() { return\n 1 + g(); } int g() { return\n h(); } int h() { return 2; }", "cout << f();", "3"),
        ("int n; bool b;", "n = b = 5; If (n == 1)\n cout << n;", "1"),
        ("monitor M { int a; void f() { cout << a; } init { for (int i = 0; i < 3; i++) a += i; } }", "f();", "3"),
        ("int n, N;", "n = 1; N = 2; cout << n << N;", "12"),
    ] {
        let text = format!("#include <stdio.h>\n{declarations}\nint main(void) {{ {statements} }}");
        assert_eq!(outputs("a.c", &text), [output], "{text}");
    }
}

#[test]
fn without_main_the_uncalled_functions_are_processes() {
    let text = "#define N 2\nvoid show(int k) { cout << k; }\nvoid worker(int i) { show(i); }";
    assert_eq!(outputs("a.c", text), ["01", "10"]);
    let ran = run(folder_of(&[("a.c", text)]).path(), "run a.c -D N=1");
    assert!(ran.stdout == "0" && ran.stderr.contains("note"), "{ran:#?}");
}

#[test]
fn semaphores_keep_their_order_except_in_baci() {
    let text = "semaphore s = 1; void r() { while (1) { wait(s); /* critical section */ signal(s); } }";
    assert!(faults("a.c", &format!("{text} void main() {{ parbegin(r, r, r); }}")).is_empty());
    assert_eq!(faults("a.c", &format!("{text} main() {{ cobegin {{ r(); r(); r(); }} }}")), ["starvation-freedom"]);
}

#[test]
fn a_spare_signal_is_lost_except_in_baci() {
    let text = "binary_semaphore b = 1; void main() { semSignalB(b); semWaitB(b); semWaitB(b); }";
    assert_eq!(faults("a.c", text), ["deadlock-freedom", "starvation-freedom"]);
    assert_eq!(faults("a.cm", "binarysem b = 1; main() { v(b); }"), ["error-freedom"]);
}

#[test]
fn only_cnotify_makes_a_monitor_continue() {
    let program = |signal: &str| {
        format!(
            "monitor M; cond c; int set;
             void stay() {{ if (!set) {{ cwait(c); cout << 1; }} }}
             void go() {{ set = 1; {signal}(c); cout << 2; }}
             {{ set = 0; }}
             void main() {{ parbegin(stay, go); }}"
        )
    };
    assert_eq!(outputs("a.c", &program("csignal")), ["12", "2"]);
    assert_eq!(outputs("a.c", &program("cnotify")), ["2", "21"]);
}

#[test]
fn the_mailbox_comes_first() {
    let text = "void p() { send(box, 4); } void q() { int m; receive(box, m); cout << m; }
        void main() { create_mailbox(box); parbegin(p, q); }";
    assert_eq!(outputs("a.c", text), ["4"]);
}

#[test]
fn a_macro_is_known_in_the_file_that_includes_it() {
    let folder = folder_of(&[("a.c", "#include \"k.h\"\nmain() { cout << K(2); }"), ("k.h", "#define K(x) (x + 1)")]);
    assert_eq!(run(folder.path(), "run a.c").stdout, "3");
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    let doubling = String::from_iter((0..40).map(|k| format!("#define M{k}(x) M{0}(x) M{0}(x)\n", k + 1)));
    for (text, expected) in [
        ("main() { int *p; }", "pointer"),
        ("main() { static int k; }", "outlast a call"),
        ("main() { int k = 1 << 2; }", "operators on bits"),
        ("main() { cout << (double) 5; }", "casts"),
        ("main() { suspend(); }", "`suspend` belongs"),
        (&format!("{doubling}main() {{ M0(1); }}"), "limit"),
    ] {
        assert_refused("a.cm", text, expected);
    }
}
