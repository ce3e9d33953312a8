// The parts that handle a user's text, and need no editor.

import assert from "node:assert/strict";
import { describe, it } from "node:test";

import { defines, fileName } from "../src/arguments";
import { Keyboard } from "../src/keyboard";
import { textPage } from "../src/pages";
import { type Machine, placesOfCompiler } from "../src/places";

const LINUX: Machine = { isWindows: false, home: "/home/u", searchPath: "/usr/bin::.:bin" };
const WINDOWS: Machine = { isWindows: true, home: "C:\\Users\\u", searchPath: '"C:\\Program Files\\x";.' };

describe("the compiler", () => {
  it("is looked for only in absolute folders", () => {
    assert.deepEqual(placesOfCompiler("", LINUX), ["/usr/bin/cobegin", "/home/u/.cargo/bin/cobegin"]);
    assert.deepEqual(placesOfCompiler("./cobegin", LINUX), []);
    assert.deepEqual(placesOfCompiler("~/bin/cobegin", LINUX), ["/home/u/bin/cobegin"]);
  });

  it("is an .exe on Windows", () => {
    const usual = ["C:\\Program Files\\x\\cobegin.exe", "C:\\Users\\u\\.cargo\\bin\\cobegin.exe"];
    assert.deepEqual(placesOfCompiler("", WINDOWS), usual);
    assert.deepEqual(placesOfCompiler('"D:\\a & b\\cobegin.EXE"', WINDOWS), ["D:\\a & b\\cobegin.EXE"]);
    assert.deepEqual(placesOfCompiler("\\\\server\\share\\cobegin", WINDOWS), ["\\\\server\\share\\cobegin.exe"]);
    assert.deepEqual(placesOfCompiler("D:cobegin", WINDOWS), []);
  });
});

describe("arguments", () => {
  it("keep a file's name where they can", () => {
    assert.equal(fileName("/c:/My Files/año $(x) & y.pas"), "año $(x) & y.pas");
    assert.equal(fileName("C:\\work\\lock.pas"), "lock.pas");
  });

  it("change a name that cannot be a file's", () => {
    const names = ["a:b?.pas", "..", "-", "NUL.pas"].map(fileName);
    assert.deepEqual(names, ["a_b_.pas", "_", "_-", "_NUL.pas"]);
  });

  it("never let a constant be a flag", () => {
    assert.deepEqual(defines(["n=3", "--html=x", ""]), ["-Dn=3", "-D--html=x", "-D "]);
  });
});

describe("a text report", () => {
  it("is escaped", () => {
    assert.doesNotMatch(textPage("<b>.pas", "</pre><b>"), /<b>/);
  });
});

describe("the keyboard", () => {
  function eventsOf(keys: string): string[] {
    const events: string[] = [];
    const keyboard = new Keyboard({
      echo: () => undefined,
      send: (text) => events.push(text),
      endInput: () => events.push("end"),
      interrupt: () => events.push("interrupt"),
    });
    keyboard.press(keys);
    return events;
  }

  it("sends whole lines, as they were corrected", () => {
    assert.deepEqual(eventsOf("12\x7f3\x1b[D\r4\r\n5"), ["13\n", "4\n"]);
  });

  it("knows Ctrl-D and Ctrl-C", () => {
    assert.deepEqual(eventsOf("7\x04\x03"), ["7", "end", "interrupt"]);
  });
});
