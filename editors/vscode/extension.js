// Starts `clipsc lsp`, and connects VS Code to it.
"use strict";

const { spawn } = require("node:child_process");
const { once } = require("node:events");
const os = require("node:os");
const { setTimeout: delay } = require("node:timers/promises");
const vscode = require("vscode");
const { CloseAction, LanguageClient } = require("vscode-languageclient/node");

// The files that may hold a part of a program, load one, or state one.
const SUFFIXES = ["clp", "clips", "cli", "pont", "bat", "batch", "btc", "cmd", "txt", "tst", "run"];
const SOURCES = SUFFIXES.flatMap((suffix) => [`*.${suffix}`, `*.${suffix.toUpperCase()}`]);
const WATCHED = `**/{${SOURCES.join(",")},clipsc.toml,pyproject.toml}`;

/** A client that leaves it to `start` to report a failed start: the library shows several messages. */
class Client extends LanguageClient {
  hasStarted = false;

  error(message, data, notify) {
    super.error(message, data, this.hasStarted ? notify : false);
  }

  createDefaultErrorHandler(restarts) {
    const usual = super.createDefaultErrorHandler(restarts);
    return {
      error: (...details) => usual.error(...details),
      closed: () => (this.hasStarted ? usual.closed() : { action: CloseAction.DoNotRestart }),
    };
  }
}

let client;
let restarts = Promise.resolve();

function serverCommand(folder) {
  const setting = vscode.workspace.getConfiguration("clipsc").get("command");
  const values = { workspaceFolder: folder, userHome: os.homedir() };
  const expand = (word) => word.replace(/\$\{(workspaceFolder|userHome)\}/g, (_, name) => values[name]);
  return [...[setting].flat().map(String).map(expand), "lsp"];
}

async function reportFailure(command, reason) {
  const choice = await vscode.window.showErrorMessage(
    `Cannot start "${command.join(" ")}": ${reason}. ` +
      'Install clipsc with its extra "editor", or give its path in the setting clipsc.command.',
    "Open Settings",
    "Try Again",
  );
  if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "clipsc.command");
  } else if (choice === "Try Again") {
    await vscode.commands.executeCommand("clipsc.restart");
  }
}

async function start(outputChannel, fileEvents) {
  // Even the user's own command may run a folder's code: `python -m` imports from where it is run.
  if (!vscode.workspace.isTrusted) return;
  const folder = vscode.workspace.workspaceFolders?.find(({ uri }) => uri.scheme === "file");
  const cwd = folder?.uri.fsPath ?? os.homedir();
  const command = serverCommand(cwd);
  let errors = "";
  let ended;
  const launch = async () => {
    const server = spawn(command[0], command.slice(1), { cwd, windowsHide: true });
    ended = new Promise((resolve) => server.once("close", resolve));
    await once(server, "spawn");
    server.stderr.on("data", (text) => (errors = (errors + text).slice(-1000)));
    return server;
  };
  client = new Client("clipsc", "clipsc", launch, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "clips" })),
    synchronize: { fileEvents },
    initializationFailedHandler: () => false,
    outputChannel,
  });
  try {
    await client.start();
    client.hasStarted = true;
  } catch (error) {
    // The connection may break before the server's own reason has been read.
    const status = await Promise.race([ended, delay(1000)]);
    const fallback = status > 0 ? `it ended with status ${status}` : error.message;
    const lastLine = errors.trim().split("\n").at(-1);
    const reason = error.code === "ENOENT" ? "there is no such program" : lastLine || fallback;
    void reportFailure(command, reason);
  }
}

async function stop() {
  const old = client;
  client = undefined;
  if (old?.isRunning()) await old.dispose();
}

function activate(context) {
  const output = vscode.window.createOutputChannel("clipsc", { log: true });
  const watcher = vscode.workspace.createFileSystemWatcher(WATCHED);
  const report = (error) => output.error(error);
  const restart = () => (restarts = restarts.then(stop).catch(report).then(() => start(output, watcher)));
  context.subscriptions.push(
    output,
    watcher,
    vscode.commands.registerCommand("clipsc.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("clipsc.command") && restart()),
  );
  restart();
}

module.exports = { activate, deactivate: stop };
