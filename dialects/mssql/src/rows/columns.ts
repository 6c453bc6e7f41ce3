/** A column or output value, as the server described it. */
export interface Metadata {
  readonly colName: string
  readonly type: { readonly name: string }
  readonly flags: number
  readonly dataLength?: number | undefined
  readonly scale?: number | undefined
  readonly udtInfo?: { readonly typeName: string } | undefined
}

/** A nullable type comes as a family, whose member its size tells. */
const FAMILIES: Readonly<Record<string, Readonly<Record<number, string>>>> = {
  IntN: { 1: 'tinyint', 2: 'smallint', 4: 'int', 8: 'bigint' },
  FloatN: { 4: 'real', 8: 'float' },
  MoneyN: { 4: 'smallmoney', 8: 'money' },
  DateTimeN: { 4: 'smalldatetime', 8: 'datetime' },
}

const RENAMED: Readonly<Record<string, string>> = {
  BitN: 'bit',
  DecimalN: 'decimal',
  NumericN: 'numeric',
  Variant: 'sql_variant',
}

/** A column's T-SQL type, with no size. */
export function typeNameOf({ type: { name }, dataLength = 0, udtInfo }: Metadata): string {
  return FAMILIES[name]?.[dataLength] ?? RENAMED[name] ?? (udtInfo?.typeName ?? name).toLowerCase()
}
