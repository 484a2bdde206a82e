/** What the page shows, as the part of its address after the # names it. */
interface Address {
  job?: string;
  station?: string;
  /** The middle of one window of that job or station. */
  window?: string;
}

export const currentAddress = (): Address => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function linkTo(address: Address): string {
  const given = Object.entries(address).filter(([, value]) => value !== undefined);
  return `#${new URLSearchParams(given)}`.replaceAll("%3A", ":");
}

/** To a window of what is shown now, or with no time to all its windows. */
export const windowLink = (time?: string): string => linkTo({ ...currentAddress(), window: time });
