/** An address or a register's value, for a message. */
export const hex = (value: number): string => `0x${(value >>> 0).toString(16)}`;
