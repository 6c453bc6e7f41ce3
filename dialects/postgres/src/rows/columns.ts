/** What decoding needs to know of a type. */
export interface TypeFacts {
  readonly name: string
  /** For a domain: its base type, and that type's modifier. */
  readonly base?: { readonly oid: number; readonly modifier: number }
  /** For an array: its items' type, and what stands between them. */
  readonly item?: { readonly oid: number; readonly delimiter: string }
}

/** Gives what is known of the type with an OID. */
export type TypeLookup = (oid: number) => TypeFacts | undefined

/** One column as the server describes it. */
export interface Field {
  readonly name: string
  readonly oid: number
  readonly modifier: number
  readonly binary: boolean
}

/** Each common type's name, OID and array OID, which are the same on every server. */
const COMMON: readonly (readonly [string, number, number])[] = [
  ['bool', 16, 1000],
  ['bytea', 17, 1001],
  ['char', 18, 1002],
  ['name', 19, 1003],
  ['int8', 20, 1016],
  ['int2', 21, 1005],
  ['int4', 23, 1007],
  ['text', 25, 1009],
  ['oid', 26, 1028],
  ['json', 114, 199],
  ['float4', 700, 1021],
  ['float8', 701, 1022],
  ['bpchar', 1042, 1014],
  ['varchar', 1043, 1015],
  ['date', 1082, 1182],
  ['time', 1083, 1183],
  ['timestamp', 1114, 1115],
  ['timestamptz', 1184, 1185],
  ['interval', 1186, 1187],
  ['bit', 1560, 1561],
  ['numeric', 1700, 1231],
  ['refcursor', 1790, 2201],
  ['record', 2249, 2287],
  ['uuid', 2950, 2951],
  ['jsonb', 3802, 3807],
]

/** The types that need no look in the catalogue. */
export const COMMON_TYPES: ReadonlyMap<number, TypeFacts> = new Map<number, TypeFacts>([
  [2278, { name: 'void' }],
  ...COMMON.flatMap(([name, oid, arrayOid]): [number, TypeFacts][] => [
    [oid, { name }],
    [arrayOid, { name: `_${name}`, item: { oid, delimiter: ',' } }],
  ]),
])
