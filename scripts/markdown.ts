const row = (cells: readonly unknown[]): string =>
  `| ${cells.map((cell) => String(cell ?? "").replaceAll("|", "\\|")).join(" | ")} |`;

export function table(header: readonly string[], rows: readonly (readonly unknown[])[]): string {
  return [row(header), `|${"---|".repeat(header.length)}`, ...rows.map(row)].join("\n");
}

export const code = (text: string): string => `\`${text}\``;
