//! The table of words. A row gives one meaning its spellings in one language, the canonical one first.

use super::Language::{English, Spanish};
use super::Role::{Closer, Declaration, Header, Joint, Opener, Statement, Unit};
use super::Section::{Critical, Remainder};
use super::places::Place::{Anywhere, Where};
use super::places::{self as at, Place};
use super::{Language, Meaning, Role, Word};
use crate::token::Kind::{self, *};

type Spellings = &'static [&'static str];

const PLAIN: Role = Role::None;

#[rustfmt::skip]
pub static WORDS: &[Word] = &[
    // Declarations
    keyword(Program, Declaration, English, Where(at::before_name), &["program"]),
    keyword(Program, Declaration, Spanish, Where(at::before_name), &["programa"]),
    keyword(Const, Declaration, English, Anywhere, &["const"]),
    keyword(Const, Declaration, Spanish, Where(at::before_name), &["constante", "constantes"]),
    keyword(Type, Declaration, English, Where(at::before_list), &["type"]),
    keyword(Var, Declaration, English, Anywhere, &["var"]),
    keyword(Var, Declaration, Spanish, Where(at::before_name), &["variable", "variables"]),
    keyword(Label, Declaration, English, Where(at::before_label), &["label"]),
    keyword(Export, Declaration, English, Where(at::before_routines), &["export", "exports"]),
    keyword(Export, Declaration, Spanish, Where(at::before_routines), &["exporta"]),
    keyword(Invariant, Declaration, English, Where(at::before_value), &["invariant"]),
    keyword(Procedure, Unit, English, Anywhere, &["procedure"]),
    keyword(Procedure, Unit, English, Where(at::before_name), &["operation"]),
    keyword(Procedure, Unit, Spanish, Where(at::before_name), &["procedimiento", "operacion"]),
    keyword(Function, Unit, English, Anywhere, &["function"]),
    keyword(Function, Unit, Spanish, Where(at::before_name), &["funcion"]),
    keyword(Void, Unit, English, Where(at::void), &["void"]),
    keyword(Process, Unit, English, Where(at::before_name), &["process", "server process"]),
    keyword(Process, Unit, Spanish, Where(at::before_name), &["proceso"]),
    keyword(Class, Unit, English, Where(at::before_monitor), &["class"]),
    keyword(Monitor, Unit, English, Where(at::before_name), &["monitor"]),
    keyword(Returns, PLAIN, English, Where(at::before_result), &["returns"]),
    keyword(Forward, Statement, English, Where(at::after_routine_header), &["forward"]),
    keyword(Out, PLAIN, English, Where(at::before_parameter), &["out", "in out", "inout", "ref"]),
    keyword(In, PLAIN, English, Where(at::before_parameter), &["in"]),

    // Types that are written with a keyword
    keyword(Array, PLAIN, English, Where(at::array), &["array"]),
    keyword(Of, PLAIN, English, Anywhere, &["of"]),
    keyword(Of, PLAIN, Spanish, Where(at::after_bounds), &["de"]),
    keyword(Record, PLAIN, English, Where(at::record), &["record"]),
    keyword(Channel, PLAIN, English, Where(at::before_of), &["channel"]),
    keyword(Binary, PLAIN, English, Where(at::before_semaphore), &["binary"]),

    // Blocks
    keyword(Begin, Opener, English, Anywhere, &["begin"]),
    keyword(Begin, Opener, Spanish, Where(at::before_statements), &["inicio"]),
    keyword(End, Closer, English, Anywhere, &["end"]),
    keyword(End, Closer, English, Where(at::closing), &["end case", "end record", "end monitor", "end process"]),
    keyword(End, Closer, English, Where(at::closing), &["end procedure", "end function", "end program"]),
    keyword(End, Closer, Spanish, Where(at::closing_in_spanish), &["fin"]),
    keyword(End, Closer, Spanish, Where(at::closing), &["fin proceso", "finproceso", "fin_proceso", "fin monitor"]),
    keyword(End, Closer, Spanish, Where(at::closing), &["fin procedimiento", "finprocedimiento", "fin funcion"]),
    keyword(Cobegin, Opener, English, Anywhere, &["cobegin", "parbegin", "cobegin_in_order"]),
    keyword(Coend, Closer, English, Anywhere, &["coend", "parend"]),
    keyword(Atomic, Header, English, Where(at::before_body), &["atomic", "atomically"]),

    // Conditionals
    keyword(If, Header, English, Anywhere, &["if"]),
    keyword(Then, Joint, English, Anywhere, &["then"]),
    keyword(Elif, Joint, English, Anywhere, &["elif", "elsif", "elseif"]),
    keyword(Else, Joint, English, Anywhere, &["else"]),
    keyword(EndIf, Closer, English, Anywhere, &["endif"]),
    keyword(EndIf, Closer, English, Where(at::closing), &["end if", "end_if"]),
    keyword(EndIf, Closer, English, Where(at::alone), &["fi"]),
    keyword(If, Header, Spanish, Where(at::before_value), &["si"]),
    keyword(Then, Joint, Spanish, Where(at::after_header), &["entonces"]),
    keyword(Else, Joint, Spanish, Where(at::statement), &["sino", "si_no", "en otro caso", "en caso contrario"]),
    keyword(Else, Joint, Spanish, Where(at::opening), &["si no"]),
    keyword(EndIf, Closer, Spanish, Where(at::closing), &["finsi", "fin si", "fin_si", "fsi"]),
    keyword(Case, Opener, English, Anywhere, &["case"]),
    keyword(Otherwise, Joint, English, Where(at::in_case), &["otherwise"]),

    // Loops
    keyword(While, Header, English, Anywhere, &["while"]),
    keyword(Do, Joint, English, Anywhere, &["do"]),
    keyword(Do, Joint, English, Where(at::after_loop_header), &["loop"]),
    keyword(For, Header, English, Anywhere, &["for"]),
    keyword(For, Header, English, Where(at::before_name), &["cofor"]),
    keyword(In, PLAIN, English, Where(at::between_values), &["in"]),
    keyword(To, PLAIN, English, Where(at::after_value), &["to"]),
    keyword(Downto, PLAIN, English, Anywhere, &["downto"]),
    keyword(Stride, PLAIN, English, Where(at::after_last_value), &["step", "by"]),
    keyword(Stride, PLAIN, Spanish, Where(at::after_last_value), &["paso", "con paso"]),
    keyword(Repeat, Opener, English, Anywhere, &["repeat"]),
    keyword(Until, Closer, English, Anywhere, &["until"]),
    keyword(Forever, Closer, English, Where(at::statement_or_end), &["forever"]),
    keyword(Loop, Header, English, Where(at::opening_endlessly), &["loop forever", "repeat forever", "do forever"]),
    keyword(Loop, Header, English, Where(at::before_body), &["loop"]),
    keyword(EndDo, Closer, English, Anywhere, &["enddo"]),
    keyword(EndDo, Closer, English, Where(at::closing), &["end do", "end_do", "end loop", "endloop"]),
    keyword(EndDo, Closer, English, Where(at::alone), &["od"]),
    keyword(EndWhile, Closer, English, Anywhere, &["endwhile"]),
    keyword(EndWhile, Closer, English, Where(at::closing), &["end while", "end_while"]),
    keyword(EndFor, Closer, English, Anywhere, &["endfor"]),
    keyword(EndFor, Closer, English, Where(at::closing), &["end for", "end_for"]),
    keyword(While, Header, Spanish, Where(at::before_value), &["mientras", "mientras que"]),
    keyword(Do, Joint, Spanish, Where(at::after_header), &["hacer"]),
    keyword(Do, Joint, Spanish, Where(at::opening), &["hacer"]),
    keyword(Assign, PLAIN, Spanish, Where(at::in_counter), &["desde", "de"]),
    keyword(To, PLAIN, Spanish, Where(at::in_counter), &["hasta", "a"]),
    keyword(For, Header, Spanish, Where(at::before_name), &["para", "desde"]),
    keyword(Repeat, Opener, Spanish, Where(at::before_statements), &["repetir"]),
    keyword(Until, Closer, Spanish, Where(at::before_value), &["hasta", "hasta que"]),
    keyword(Loop, Header, Spanish, Where(at::opening_endlessly), &["repetir siempre", "repetir por siempre"]),
    keyword(Forever, Closer, Spanish, Where(at::closing_in_spanish), &["siempre", "por siempre", "para siempre"]),
    keyword(EndWhile, Closer, Spanish, Where(at::closing), &["finmientras", "fin mientras", "fin_mientras"]),
    keyword(EndFor, Closer, Spanish, Where(at::closing), &["finpara", "fin para", "fin_para"]),

    // Simple statements
    keyword(Return, Statement, English, Anywhere, &["return"]),
    keyword(Return, Statement, Spanish, Where(at::before_value), &["devolver", "devuelve", "retornar"]),
    keyword(Goto, Statement, English, Anywhere, &["goto"]),
    keyword(Break, Statement, English, Where(at::alone), &["break"]),
    keyword(ExitWhen, Statement, English, Where(at::before_value), &["exit when", "break when", "exit if"]),
    keyword(ExitWhen, Statement, Spanish, Where(at::before_value), &["salir cuando", "salir si"]),
    keyword(Null, Statement, English, Where(at::alone), &["null", "skip", "no op", "noop", "nop", "nothing", "do nothing"]),
    keyword(Null, Statement, Spanish, Where(at::alone), &["no operacion", "nada", "no hacer nada"]),
    keyword(Print, Statement, English, Where(at::before_bare_value), &["print"]),
    keyword(Print, Statement, Spanish, Where(at::before_bare_value), &["imprime"]),
    keyword(Call, Statement, English, Where(at::before_name), &["call"]),
    keyword(Fork, Statement, English, Where(at::before_label), &["fork"]),
    keyword(Join, Statement, English, Where(at::before_name), &["join"]),
    keyword(Quit, Statement, English, Where(at::alone), &["quit"]),
    keyword(Await, Statement, English, Where(at::before_value), &["await"]),

    // Waiting for one of several messages
    keyword(Select, Opener, English, Where(at::before_alternative), &["select", "pri_select"]),
    keyword(When, Header, English, Where(at::before_value), &["when"]),
    keyword(Receive, PLAIN, English, Where(at::in_guard), &["receive", "r_send", "r_receive", "r_accept"]),
    keyword(Receive, PLAIN, English, Where(at::in_guard), &["r_else", "r_timeout", "r_terminate", "r_closed"]),
    keyword(EndSelect, Closer, English, Anywhere, &["endselect"]),
    keyword(EndSelect, Closer, English, Where(at::closing), &["end select", "end_select"]),

    // Expressions
    keyword(And, PLAIN, English, Anywhere, &["and"]),
    keyword(Or, PLAIN, English, Anywhere, &["or"]),
    keyword(Not, PLAIN, English, Anywhere, &["not"]),
    keyword(And, PLAIN, Spanish, Where(at::spanish_operator), &["y"]),
    keyword(Or, PLAIN, Spanish, Where(at::spanish_operator), &["o"]),
    keyword(Not, PLAIN, Spanish, Where(at::spanish_prefix), &["no"]),
    keyword(Div, PLAIN, English, Anywhere, &["div"]),
    keyword(Mod, PLAIN, English, Anywhere, &["mod"]),
    keyword(True, PLAIN, English, Anywhere, &["true"]),
    keyword(False, PLAIN, English, Anywhere, &["false"]),
    keyword(True, PLAIN, Spanish, Anywhere, &["verdadero"]),
    keyword(False, PLAIN, Spanish, Anywhere, &["falso"]),
    keyword(True, PLAIN, Spanish, Where(at::as_value), &["cierto"]),
    keyword(Forall, PLAIN, English, Where(at::operator_on_name), &["forall"]),
    keyword(Exists, PLAIN, English, Where(at::operator_on_name), &["exists"]),
    keyword(Empty, PLAIN, English, Where(at::operator_on_name), &["empty"]),

    // Built-in types
    ty("integer", English, &["integer", "int", "long_integer", "longint", "int64", "long"]),
    ty("integer", English, &["short", "shortint", "smallint", "natural", "positive", "cardinal"]),
    ty("integer", Spanish, &["entero"]),
    ty("real", English, &["real", "float", "double"]),
    ty("boolean", English, &["boolean", "bool"]),
    ty("boolean", Spanish, &["booleano", "logico"]),
    ty("char", English, &["char", "character"]),
    ty("char", Spanish, &["caracter"]),
    ty("string", English, &["string"]),
    ty("string", Spanish, &["cadena"]),
    ty("semaphore", English, &["semaphore", "sem", "sem_t"]),
    ty("semaphore", Spanish, &["semaforo"]),
    ty("binary semaphore", English, &["binarysem", "binary_semaphore", "binarysemaphore", "bsem"]),
    ty("binary semaphore", Spanish, &["semaforo_binario"]),
    ty("condition", English, &["condition", "cond", "condvar"]),
    ty("condition", Spanish, &["condicion"]),
    ty("handle", English, &["handle"]),
    ty("handle", Spanish, &["resguardo"]),
    ty("fifo_queue", English, &["fifo_queue"]),

    // Built-in procedures
    procedure("write", English, &["write"]),
    procedure("writeln", English, &["writeln"]),
    procedure("print", English, &["print"]),
    procedure("print", Spanish, &["imprime"]),
    procedure("escribir", Spanish, &["escribir"]),
    procedure("read", English, &["read"]),
    procedure("readln", English, &["readln"]),
    procedure("sleep", English, &["sleep", "sleep_for"]),
    procedure("swap", English, &["swap"]),
    procedure("inc", English, &["inc"]),
    procedure("dec", English, &["dec"]),
    procedure("assert", English, &["assert"]),
    procedure("continue", English, &["continue"]),
    procedure("exit", English, &["exit"]),
    procedure("join", English, &["join"]),
    procedure("critical_section", English, &["critical_section"]),
    procedure("critical_section", Spanish, &["seccion_critica"]),
    procedure("remainder_section", English, &["remainder_section", "non_critical_section", "noncritical_section"]),
    procedure("remainder_section", Spanish, &["seccion_residual", "seccion_no_critica"]),
    procedure("reading_section", English, &["reading_section"]),
    procedure("writing_section", English, &["writing_section"]),
    procedure("group_section", English, &["group_section"]),
    procedure("wait", English, &["wait", "sem_wait", "waitc", "p", "delay", "semwait", "cwait", "await"]),
    procedure("wait", English, &["down", "acquire", "lock"]),
    procedure("wait", Spanish, &["espera", "esperar"]),
    procedure("signal", English, &["signal", "sem_signal", "signalc", "sem_post", "v", "resume", "notify"]),
    procedure("signal", English, &["semsignal", "csignal", "up", "release", "unlock"]),
    procedure("signal", Spanish, &["senal", "senalar"]),
    procedure("signal_any", English, &["signal_any", "sem_signal_any"]),
    procedure("signal_all", English, &["signal_all", "notify_all", "signalall", "notifyall", "broadcast"]),
    procedure("sem_init", English, &["sem_init", "initial", "initialsem", "init"]),
    procedure("sem_init", Spanish, &["inicializar", "inic"]),
    procedure("send", English, &["send"]),
    procedure("s_send", English, &["s_send"]),
    procedure("receive", English, &["receive"]),
    procedure("i_send", English, &["i_send"]),
    procedure("i_receive", English, &["i_receive"]),
    procedure("wait_send", English, &["wait_send"]),
    procedure("wait_recv", English, &["wait_recv"]),
    procedure("sem_wait_weak", English, &["sem_wait_weak"]),
    procedure("await_any", English, &["await_any"]),
    procedure("requeue_call", English, &["requeue_call"]),
    procedure("run_error", English, &["run_error"]),
    procedure("push", English, &["push"]),
    procedure("r_send", English, &["r_send"]),
    procedure("r_receive", English, &["r_receive"]),
    procedure("r_call", English, &["r_call"]),
    procedure("r_accept", English, &["r_accept"]),
    procedure("r_arguments", English, &["r_arguments"]),
    procedure("r_reply", English, &["r_reply"]),
    procedure("r_else", English, &["r_else"]),
    procedure("r_timeout", English, &["r_timeout"]),
    procedure("r_terminate", English, &["r_terminate"]),
    procedure("r_closed", English, &["r_closed"]),

    // Built-in functions
    function("random", English, &["random"]),
    function("random", Spanish, &["aleatorio"]),
    function("signed_mod", English, &["signed_mod"]),
    function("abs", English, &["abs"]),
    function("min", English, &["min"]),
    function("max", English, &["max"]),
    function("sqr", English, &["sqr"]),
    function("sqrt", English, &["sqrt"]),
    function("sin", English, &["sin"]),
    function("cos", English, &["cos"]),
    function("exp", English, &["exp"]),
    function("ln", English, &["ln"]),
    function("trunc", English, &["trunc"]),
    function("round", English, &["round"]),
    function("ord", English, &["ord"]),
    function("chr", English, &["chr"]),
    function("odd", English, &["odd"]),
    function("test_and_set", English, &["test_and_set", "tas", "testandset"]),
    function("test_and_set", Spanish, &["leerasignar"]),
    function("leer_teclado", Spanish, &["leer_teclado"]),
    function("leer", Spanish, &["leer"]),
    function("fin", Spanish, &["fin"]),
    function("test_send", English, &["test_send"]),
    function("test_recv", English, &["test_recv"]),
    function("empty", English, &["empty"]),
    function("queue", English, &["queue"]),
    function("minrank", English, &["minrank"]),
    function("pop", English, &["pop"]),
    function("size", English, &["size"]),
    function("fetch_and_add", English, &["fetch_and_add"]),
    function("compare_and_swap", English, &["compare_and_swap"]),
    function("c_assign", English, &["c_assign"]),
    function("c_add", English, &["c_add"]),
    function("c_add_after", English, &["c_add_after"]),
    function("c_if", English, &["c_if"]),

    // The names of sections. Those of one word count only if nothing follows them.
    row(Meaning::Section(Critical), English, &["critical section", "critical region", "cs"]),
    row(Meaning::Section(Critical), Spanish, &["seccion critica", "region critica", "sc"]),
    row(Meaning::Section(Remainder), English, &["remainder section", "non critical section", "remainder", "ncs", "rs"]),
    row(Meaning::Section(Remainder), English, &["non critical region"]),
    row(Meaning::Section(Remainder), Spanish, &["seccion residual", "seccion no critica", "seccion restante", "snc"]),
    row(Meaning::Section(Remainder), Spanish, &["resto", "resto seccion", "resto de la seccion", "resto del proceso"]),
    row(Meaning::Section(Remainder), Spanish, &["resto sentencias", "resto de sentencias", "resto de las sentencias"]),
    row(Meaning::Section(Remainder), Spanish, &["resto de instrucciones", "resto de las instrucciones"]),
    row(Meaning::Section(Remainder), Spanish, &["resto instrucciones", "resto de codigo", "resto del codigo"]),

    // Words that are activities in some exercises, and jumps in others
    row(Meaning::JumpLike("break"), English, &["leave"]),
    row(Meaning::JumpLike("break"), Spanish, &["salir", "romper", "interrumpir"]),
    row(Meaning::JumpLike("continue"), English, &["next"]),
    row(Meaning::JumpLike("continue"), Spanish, &["continuar", "siguiente"]),
    row(Meaning::JumpLike("return"), English, &["stop", "terminate", "finish"]),
    row(Meaning::JumpLike("return"), Spanish, &["terminar", "parar", "finalizar", "acabar", "retornar", "volver"]),

    // Words of other languages, which are never taken for something that the exercise leaves undefined
    not_a_statement(&["halt", "abort"], "to leave a routine or a process, write `return`; to fail, write `assert(false)`"),
    not_a_statement(&["co", "oc"], "write `cobegin A || B coend`"),
    not_a_statement(&["fork"], "write `fork P`, with no brackets around `P`"),
    not_a_statement(&["join"], "write `join P`, with the name of what was forked, or of a counter"),
    not_a_statement(&["lock", "unlock", "mutex_lock", "mutex_unlock"], LOCK),
    not_a_statement(&["pthread_mutex_lock", "pthread_mutex_unlock"], LOCK),
    not_a_statement(&["semwait", "semsignal", "cwait", "csignal"], "it works on a declared semaphore or condition"),
    not_a_statement(&["await"], "write `await` and then the condition to wait for"),
    not_a_statement(&["break", "continue", "quit"], "write it alone, with no brackets"),
    not_a_statement(&["exit"], "write `return` to leave the routine, or `break` to leave the loop"),
    not_a_statement(&["loop", "forever"], "write `while true do`, and then the body"),
    not_a_statement(&["atomic", "synchronized", "region"], "write the statements between `<` and `>`"),
    not_a_statement(&["switch", "default"], "write `case x of 1 : ...; 2 : ... else ... end`"),
    not_a_statement(&["try", "catch", "throw", "finally"], "there are no exceptions; to fail, write `assert(false)`"),
    not_a_statement(&["si", "sino", "entonces"], "write `si ... entonces ... sino ...`"),
    not_a_statement(&["mientras", "repetir"], "write `mientras ... hacer ...`, or `repetir ... hasta ...`"),
    not_a_statement(&["printf"], "write `print(\"text\", value)`"),
    not_a_statement(&["cas"], "write `compare_and_swap(x, expected, new)`, which gives the former value of `x`"),
    not_a_type(&["mutex", "lock", "cerrojo", "pthread_mutex_t"], LOCK),
    not_a_type(&["stack", "list", "set"], "use an array, and a count of what it holds"),
    not_a_type(&["channel", "chan", "mailbox"], "write `channel of integer`"),
    not_a_type(&["array"], "an array is declared as `array[0..9] of integer`"),
    not_a_type(&["barrier"], "build one from a monitor, or from semaphores"),
    not_a_type(&["thread", "process", "task"], "declare a process as `process P; begin ... end`"),
    not_a_type(&["pointer", "file"], "there are no pointers and no files"),
    not_a_type(&["void", "out", "ref", "unsigned"], "write a type, such as `integer`"),
];

const LOCK: &str = "a lock is a semaphore that starts at 1: `var m : semaphore := 1`, `sem_wait(m)`, `sem_signal(m)`";

const fn keyword(kind: Kind, role: Role, language: Language, place: Place, spellings: Spellings) -> Word {
    Word { meaning: Meaning::Keyword(kind), language, spellings, role, place }
}

const fn row(meaning: Meaning, language: Language, spellings: Spellings) -> Word {
    Word { meaning, language, spellings, role: PLAIN, place: Place::Nowhere }
}

const fn ty(name: &'static str, language: Language, spellings: Spellings) -> Word {
    row(Meaning::Type(name), language, spellings)
}

const fn procedure(name: &'static str, language: Language, spellings: Spellings) -> Word {
    row(Meaning::Procedure(name), language, spellings)
}

const fn function(name: &'static str, language: Language, spellings: Spellings) -> Word {
    row(Meaning::Function(name), language, spellings)
}

const fn not_a_statement(spellings: Spellings, advice: &'static str) -> Word {
    row(Meaning::ForeignStatement(advice), English, spellings)
}

const fn not_a_type(spellings: Spellings, advice: &'static str) -> Word {
    row(Meaning::ForeignType(advice), English, spellings)
}
