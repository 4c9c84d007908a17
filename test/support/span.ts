export const spanOf = ({ buffer, byteOffset, length }) => ({
  view: new DataView(buffer),
  start: byteOffset,
  end: byteOffset + length,
});
