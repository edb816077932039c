/** What each command's help ends with: a command line, and what it does. */
export const examples: Readonly<Record<string, Readonly<Record<string, string>> | undefined>> = {
  build: {
    'build app.wasm -o fw.elf': 'Firmware for the default board',
    'build sensor.wasm app.wasm -o fw.hex --board lm3s6965evb --format hex --guest-stack 4K':
      'Two components on a small part',
    "build math.wat -o fw.elf --invoke 'add(1, 2)'": 'An image that calls one export and prints the result',
  },
  fuse: {
    'fuse sensor.wasm app.wasm -o fused.wasm': "Connect each import to the other's export",
    'fuse app.wasm -o fused.wasm --memory single': 'For engines without multi-memory',
  },
  optimize: {
    'optimize fused.wasm -o small.wasm -Os': 'Aim for size',
    'optimize fused.wasm -o fast.wasm --report proofs.json --evidence smt': 'Keep what an assessor can check',
  },
  prove: {
    'prove fused.wasm fast.wasm': 'A verdict for each function',
    'prove fast.wasm app.o': 'The same for machine code',
  },
  transcode: { 'transcode fast.wasm -o app.o --cpu cortex-m3 --guest-stack 4K': 'For a part with little RAM' },
  link: {
    'link app.o -o fw.elf --board board.toml --map fw.map': 'For a board of your own',
    'link app.o driver.o -o fw.elf': 'With a driver in C or Rust',
  },
  run: {
    'run fw.elf --timeout 10': 'Stop it after ten seconds',
    'run fw.elf --gdb': 'Wait for a debugger',
  },
  boards: { boards: 'List them', 'boards netduinoplus2': "Print one's file" },
  bindgen: { 'bindgen app.wit -o bindings --language rust': 'For a driver in Rust' },
  keygen: { 'keygen -o release.key': 'Writes release.key and release.key.pub' },
  attest: { 'attest fw.elf --key release.key': 'Sign a build that was made with --unsigned' },
  verify: {
    'verify fw.elf --key release.key.pub': 'Every stage was signed by this key',
    'verify fw.elf app.wasm --policy release.toml --rebuild': 'The policy holds, and this input gives these bytes',
  },
  seal: { 'seal fw.bin -o fw.signed.bin --key release.key --image-version 1.2.0': 'An image for MCUboot' },
  sbom: { 'sbom fw.elf app.wasm -o fw.cdx.json --key release.key': 'List what went in, by name' },
  layout: { 'layout fw.elf -o layout --key release.key --expires 2030-12-31': 'For in-toto-verify' },
  inspect: {
    'inspect app.wasm --board lm3s6965evb': 'Its parts and its world, and whether it fits',
    'inspect fw.elf --function main': "One function's machine code",
  },
  report: { 'report fw.elf app.wasm kept -o report.html --key release.key.pub': 'For a build with --keep kept' },
  completion: { 'completion bash': 'Load it from ~/.bashrc with: eval "$(ingot completion bash)"' },
};
