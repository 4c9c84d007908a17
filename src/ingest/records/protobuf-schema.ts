// Builds the types of a Protobuf schema that someone else wrote. Confluent's registry gives it as
// text, and some others as they were given it, which may be a descriptor in base64.
import protobuf, { type NamespaceBase, type Root, type Type } from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';

const { FileDescriptorProto } = descriptor;

/** A registry knows these without a reference. protobufjs brings those of `google.protobuf`. */
const BUILT_IN = {
  'confluent.type.Decimal': 'bytes value = 1; uint32 precision = 2; int32 scale = 3;',
  'google.type.Decimal': 'string value = 1;',
  'google.type.Money': 'string currency_code = 1; int64 units = 2; int32 nanos = 3;',
  'google.type.Date': 'int32 year = 1; int32 month = 2; int32 day = 3;',
};
const WELL_KNOWN = {
  timestamp: 'Timestamp',
  duration: 'Duration',
  wrappers: 'Int32Value',
  struct: 'Struct',
};

interface FileDescriptor {
  package: string;
  syntax: string;
  messageType: object[];
  enumType: object[];
}

export const messagesIn = ({ nestedArray }: NamespaceBase): Type[] =>
  nestedArray.filter((each) => each instanceof protobuf.Type);

/** Returns its package. */
function addFile(root: Root, schema: string): string {
  if (!/^[\w+/]+={0,2}$/.test(schema))
    return protobuf.parse(schema, root, { keepCase: true }).package ?? '';
  const file = FileDescriptorProto.decode(
    Buffer.from(schema, 'base64'),
  ) as unknown as FileDescriptor;
  const into = file.package ? root.define(file.package) : root;
  const edition = { editions: '2023', proto3: 'proto3' }[file.syntax] ?? 'proto2';
  for (const each of file.messageType)
    into.add(protobuf.Type.fromDescriptor(each, { edition, keepCase: true }));
  for (const each of file.enumType) into.add(protobuf.Enum.fromDescriptor(each, edition));
  return file.package;
}

function addBuiltIns(root: Root): void {
  for (const [file, name] of Object.entries(WELL_KNOWN)) {
    const known = protobuf.common.get(`google/protobuf/${file}.proto`)?.nested;
    if (known && !root.lookup(`.google.protobuf.${name}`)) root.addJSON(known);
  }
  for (const [name, fields] of Object.entries(BUILT_IN)) {
    const [, space, type] = /(.*)\.(.*)/.exec(name) as string[];
    if (!root.lookup(`.${name}`))
      addFile(root, `syntax = "proto3"; package ${space}; message ${type} { ${fields} }`);
  }
}

function allIn(space: NamespaceBase): Type[] {
  const inner = space.nestedArray.filter((each) => each instanceof protobuf.Namespace);
  return [...messagesIn(space), ...inner.flatMap(allIn)];
}

/** The top messages of the last schema, in their order. It may use what the others define. */
export function messagesOf(schemas: readonly string[]): Type[] {
  const root = new protobuf.Root();
  const all = [...new Set(schemas)];
  for (const schema of all.slice(0, -1)) addFile(root, schema);
  const referred = new Set(allIn(root));
  const name = addFile(root, all[all.length - 1]);
  const own = messagesIn(name ? root.define(name) : root).filter((type) => !referred.has(type));
  addBuiltIns(root);
  // A field of some other built-in type is passed over, as an unknown one is.
  for (const type of allIn(root))
    for (const field of type.fieldsArray)
      if (
        !(field.type in protobuf.types.basic) &&
        !type.lookup(field.type, [protobuf.Type, protobuf.Enum])
      ) {
        field.partOf?.remove(field);
        type.remove(field);
      }
  return own;
}
