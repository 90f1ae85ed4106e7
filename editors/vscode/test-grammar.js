// Runs the grammar, in the engine that VS Code uses, on chosen lines and on all the examples and the libraries.
const assert = require("assert");
const fs = require("fs");
const path = require("path");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const CHOSEN = {
  "def let_it x' = '\"' -- in": "def:storage let_it:entity x':variable =:keyword '\"':string -- in:comment",
  "let rec go = 1.5e3 :: rec": "let rec:keyword go:entity =:keyword 1.5e3:constant :::keyword rec:variable",
  'λending. Some "a--\\n"': 'λ:keyword ending:variable .:punctuation Some:entity ":string a--:string \\n:constant ":string',
};

function sources(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const own = path.join(folder, entry.name);
    return entry.isDirectory() ? sources(own) : own.endsWith(".str") ? [own] : [];
  });
}

async function main() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const loadGrammar = async () => require("./syntaxes/str.tmLanguage.json");
  const grammar = await new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar }).loadGrammar("source.str");
  const tokens = (line) => {
    const all = grammar.tokenizeLine(line, textmate.INITIAL).tokens;
    const named = all.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1).split(".")[0]]);
    return named.filter(([text]) => text.trim());
  };
  for (const [line, expected] of Object.entries(CHOSEN)) {
    assert.strictEqual(tokens(line).map((token) => token.join(":")).join(" "), expected);
  }
  const files = ["examples", "stdlib"].flatMap((folder) => sources(path.join(__dirname, "../..", folder)));
  assert(files.length > 80);
  for (const file of files) {
    for (const line of fs.readFileSync(file, "utf8").split("\n")) {
      assert.deepStrictEqual(tokens(line).filter(([, scope]) => ["source", "invalid"].includes(scope)), [], `${file}: ${line}`);
    }
  }
  console.log(`grammar: passed on ${files.length} files`);
}

main();
