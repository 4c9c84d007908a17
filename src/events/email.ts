const ADDRESS = /^[^\s@]+@[^\s@]+$/;

/** Lower-cases an e-mail address, and returns any other id unchanged. */
export const inLowerCase = (id: string): string => (ADDRESS.test(id) ? id.toLowerCase() : id);
