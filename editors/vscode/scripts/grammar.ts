// Writes the TextMate grammar.

import * as fs from "node:fs";

import { grammar } from "../syntax/grammar";
import { readVocabulary } from "../syntax/vocabulary";

fs.mkdirSync("dist", { recursive: true });
fs.writeFileSync("dist/cobegin.tmLanguage.json", JSON.stringify(grammar(readVocabulary()), null, 2));
