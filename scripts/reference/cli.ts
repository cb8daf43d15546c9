import type { Command } from "commander";
import { EXIT } from "../../cli/exit-status.js";
import { createProgram } from "../../cli/program.js";
import { fieldsOf } from "./fields.js";
import { code, link, page, table, UNDESCRIBED } from "./markdown.js";
import type { Source } from "./source.js";

export function cliPage(source: Source): string {
  const program = createProgram();
  const exits = fieldsOf(source, source.checker.getTypeOfSymbol(source.exported("cli/exit-status.ts", "EXIT")));
  return page(
    "Command line",
    "Results go to stdout, and progress and errors to stderr. `fourfold help COMMAND` prints what is here.",
    table(
      ["Command", "Does"],
      program.commands.map((command) => [link(pathOf(command)), command.summary() || command.description()]),
    ),
    "## Flags of every command",
    flagsOf(program),
    "## Exit status",
    table(
      ["Status", "Meaning"],
      exits.map(({ name, description }) => [String(Reflect.get(EXIT, name)), description || UNDESCRIBED]),
    ),
    ...program.commands.flatMap((command) => sectionsOf(command, "##")),
  );
}

function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

function sectionsOf(command: Command, level: string): string[] {
  const usage = code(`${pathOf(command)} ${command.usage()}`.replace(" [options]", ""));
  return [
    `${level} ${pathOf(command)}`,
    `${usage}: ${command.description().replace(/\.$/, "") || UNDESCRIBED}.`,
    flagsOf(command),
    ...command.commands.flatMap((each) => sectionsOf(each, "###")),
  ];
}

function flagsOf(command: Command): string {
  const help = command.createHelp();
  const flags = command.options.filter(({ hidden }) => !hidden);
  return table(
    ["Takes", "Meaning"],
    [
      ...help.visibleArguments(command).map((each) => [code(each.name()), help.argumentDescription(each)]),
      ...flags.map((each) => [code(each.flags), help.optionDescription(each) || UNDESCRIBED]),
    ],
  );
}
