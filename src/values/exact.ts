/** coefficient x 10^exponent, with no trailing zero in the coefficient. Zero is 0 x 10^0. */
export interface Exact {
  kind: "number";
  coefficient: bigint;
  exponent: number;
}

export function exact(coefficient: bigint, exponent = 0): Exact {
  if (coefficient === 0n) return { kind: "number", coefficient, exponent: 0 };
  const figures = String(coefficient);
  let length = figures.length;
  while (figures[length - 1] === "0") length--;
  return {
    kind: "number",
    coefficient: BigInt(figures.slice(0, length)),
    exponent: exponent + figures.length - length,
  };
}

/** The shortest decimal of a finite double. */
export function exactOfDouble(value: number): Exact {
  const [mantissa, power] = value.toExponential().split("e") as [string, string];
  const [whole, fraction = ""] = mantissa.split(".");
  return exact(BigInt(whole + fraction), Number(power) - fraction.length);
}

export function exactText({ coefficient, exponent }: Exact): string {
  return `${coefficient}e${exponent}`;
}

export function magnitudeOf(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function figureCount(value: bigint): number {
  return String(magnitudeOf(value)).length;
}

export function integerOf({ coefficient, exponent }: Exact): bigint | null {
  return exponent < 0 ? null : coefficient * 10n ** BigInt(exponent);
}
