// Loaded with --import into a command that is being measured.
process.on('exit', () => process.stderr.write(`\npeak-kilobytes ${process.resourceUsage().maxRSS}\n`));
