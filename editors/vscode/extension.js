const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("strc").get("path"), args: ["lsp"] };
  client = new LanguageClient("strc", "strc", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "str" })),
    synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.str") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
