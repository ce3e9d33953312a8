// Where a word is coloured as a keyword. Each place follows its namesake in the compiler's `vocabulary/places.rs`,
// as far as one line of text can tell.

import { after, anyOf, anyWord, before, LETTER, regex, spelled } from "./rule";

/** What must hold just before the word, and just after it. */
export interface Place {
  behind?: string;
  ahead?: string;
}

const TAKES_OPERAND = anyWord("if si while mientras until for not and or to var procedure function process");
const JOINS_OPERANDS = anyWord("then do to and or div mod of entonces hacer");
const COMMENT = regex`//|/\*|\(\*|\{|--`;

const NOT_OPERAND = regex`(?<!${anyOf(regex`[-=+*(\[,.]`, TAKES_OPERAND)}\s*)`;
const NOT_TARGET = regex`(?!\s*(?:[:=,.\[←]|<-|\+\+|[-+*]=))`;
const NAME = regex`(?=\s+(?!${JOINS_OPERANDS})${LETTER})`;
const VALUE = before(regex`(?!${JOINS_OPERANDS})(?:\w|[-("'!¬])`);
const LINE_END = anyOf("$", COMMENT);
const STATEMENT_END = anyOf(LINE_END, regex`[;>|}⟩]`, anyWord("end else coend until fin sino"));

const NO_VALUE = anyOf(TAKES_OPERAND, JOINS_OPERANDS, anyWord("begin else para desde hasta"));
const AFTER_VALUE = after(regex`(?:\w|[)\]"'])`) + regex`(?<!${NO_VALUE}\s+)`;
const IN_FOR = regex`(?<=${anyWord("for para desde")}.*)`;

const statement = (ahead: string): Place => ({ behind: NOT_OPERAND, ahead });

export const ALONE = statement(before(STATEMENT_END));

export const TYPE_PLACES: Place[] = [
  { behind: after(anyOf(":", "[^:]=", anyWord("of de binary in out returns"))) },
  { behind: after(anyOf("^", "[(,;{]", anyWord("const var"))), ahead: anyOf(NAME, before(regex`(?:&|\[\s*\])`)) },
];

export const PLACES: Record<string, Place> = {
  Anywhere: {},

  statement: statement(regex`(?!\s*(?::?=|[,.\[]))`),
  statement_or_end: statement(regex`(?!\s*(?::?=|[,.\[]))`),
  in_case: statement(regex`(?!\s*(?::?=|[,.\[]))`),
  alone: ALONE,
  after_routine_header: ALONE,
  before_name: statement(NAME),
  before_label: statement(regex`(?=\s+\w)`),
  before_list: statement(anyOf(NAME, before(LINE_END))),
  before_routines: statement(anyOf(NAME, before(LINE_END), before(":[^=]"))),
  before_value: statement(NOT_TARGET + VALUE),
  before_bare_value: statement(regex`(?=\s+[\w"'])`),
  before_alternative: statement(before(anyOf(LINE_END, anyWord("when for")))),
  before_body: statement(before(anyOf(LINE_END, anyWord("begin do")))),
  before_statements: statement(anyOf(NAME, before(LINE_END), before(regex`:\s*$`))),
  opening: statement(before(anyOf(LINE_END, regex`:\s*$`, anyWord("begin then do inicio entonces hacer")))),
  opening_endlessly: statement(regex`(?!\s*;)`),
  closing: statement(before(anyOf(STATEMENT_END, regex`\.`))),
  closing_in_spanish: statement(anyOf(NAME, before(STATEMENT_END), before(regex`\.\s*$`))),

  after_header: { behind: anyOf(AFTER_VALUE, after(anyWord("sino"))), ahead: NOT_TARGET },
  after_loop_header: { behind: AFTER_VALUE, ahead: NOT_TARGET },
  after_value: { behind: AFTER_VALUE },
  between_values: { behind: AFTER_VALUE, ahead: VALUE },
  in_counter: { behind: AFTER_VALUE + IN_FOR, ahead: VALUE },
  after_last_value: { behind: AFTER_VALUE + IN_FOR, ahead: VALUE },
  in_guard: { behind: regex`(?<=${anyWord("when")}.*)`, ahead: before(regex`\(`) },

  as_value: { behind: after(anyOf("[=(,]", anyWord("mientras si devolver hasta"))), ahead: regex`(?!\s*:)` },
  spanish_operator: { behind: AFTER_VALUE + regex`(?<=${anyOf(":=", anyWord("si mientras hasta"))}.*)`, ahead: VALUE },
  spanish_prefix: { behind: after(anyOf("[=(]", anyWord("si mientras que hasta y o"))), ahead: VALUE },
  operator_on_name: { behind: regex`(?<!\.)`, ahead: NAME },

  before_monitor: { ahead: before(anyWord("monitor")) },
  before_of: { ahead: before(anyWord("of de")) },
  before_semaphore: { ahead: before(spelled("sem")) },
  before_result: { behind: AFTER_VALUE, ahead: NAME },
  before_parameter: { behind: after("[(,;:]"), ahead: NAME },
  after_bounds: { behind: after(regex`\]`), ahead: NAME },
  void: { ahead: anyOf(NAME, before(regex`\)`)) },
  array: { ahead: before(anyOf(regex`[\[(]`, anyWord("of"))) },
  record: { behind: after(anyOf("^", "[=:]", anyWord("of"))), ahead: anyOf(NAME, before(LINE_END)) },
};
