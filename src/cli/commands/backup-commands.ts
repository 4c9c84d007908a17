import { type Command, InvalidArgumentError, Option } from 'commander';

const MOST_PARTITIONS = 10_000;

function toPartitions(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_PARTITIONS) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${MOST_PARTITIONS}.`);
}

/** `options` makes the options that other commands have too. */
export function addBackupCommands(
  shoal: Command,
  {
    url,
    brokers,
    registry,
    config,
  }: Record<'url' | 'brokers' | 'registry' | 'config', () => Option>,
): void {
  shoal
    .command('backup')
    .description('write a consistent copy of a service to a file, while events flow')
    .argument('<file>', 'where the backup goes; only you may read it')
    .addOption(url().conflicts('data'))
    .option('--data <dir>', 'the data folder of a stopped service')
    .addOption(brokers())
    .addOption(registry())
    .addOption(config())
    .option('--erasures-only', 'write only the list of erasures, for "shoal restore --erasures"')
    .addHelpText(
      'after',
      `
Examples:
  shoal backup monday.shoal --url http://127.0.0.1:7420
  shoal backup erasures.shoal --url http://127.0.0.1:7420 --erasures-only
  shoal backup last.shoal --data shoal-data`,
    )
    .action(async (file, flags) => (await import('./backup.js')).backup(file, flags));

  shoal
    .command('restore')
    .description('restore a backup into an empty data folder, or onto Kafka with --brokers')
    .argument('<file>', 'a file from "shoal backup"')
    .option('--data <dir>', 'the data folder (default: shoal-data)')
    .addOption(brokers())
    .addOption(registry())
    .addOption(config())
    .option(
      '--erasures <file>',
      'a later backup or list of erasures: leave out those whom it has erased',
    )
    .option(
      '--partitions <n>',
      "on Kafka, how many (default: the input topic's, or kafka.partitions)",
      toPartitions,
    )
    .addOption(
      new Option(
        '--offsets <choice>',
        "on Kafka, whether the backup's offsets apply to a topic that has been made again",
      ).choices(['keep', 'discard']),
    )
    .option('--check', 'only check that the file is whole')
    .addHelpText(
      'after',
      `
Examples:
  shoal restore monday.shoal --data new-data --erasures erasures.shoal
  shoal restore monday.shoal --brokers 127.0.0.1:9092 --partitions 12 --config shoal.yaml`,
    )
    .action(async (file, flags) => (await import('./restore.js')).restoreBackup(file, flags));
}
