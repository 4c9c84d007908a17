// The tables of docs/commands.md, from the help texts.
import { Command } from 'commander';
import { withInputFiles } from '../dist/cli/input-options.js';
import { program } from '../dist/cli/program.js';
import { code, table } from './markdown.js';

export function commandReference() {
  const shoal = program();
  const help = shoal.createHelp();
  const flagTable = (options) =>
    table(
      ['flag', 'meaning'],
      options.map((option) => [code(option.flags), help.optionDescription(option)]),
    );
  const fileOptions = withInputFiles(new Command()).options;
  const isForFiles = ({ flags }) => fileOptions.some((option) => option.flags === flags);

  const sections = shoal.commands.flatMap((command) => {
    const usage = `shoal ${command.name()} ${command.usage()}`;
    const purpose = command.description().replace(/^./, (letter) => letter.toUpperCase());
    const seeAlso = command.options.some(isForFiles)
      ? ' It also takes the [flags for reading files](#flags-for-reading-files).'
      : '';
    return [
      `## ${command.name()}`,
      code(usage),
      `${purpose}.${seeAlso}`,
      flagTable(command.options.filter((option) => !isForFiles(option))),
    ];
  });
  return [...sections, '## Flags for reading files', flagTable(fileOptions)].join('\n\n');
}
