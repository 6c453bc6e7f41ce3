import type { Finding } from './findings.js'
import type { Unit } from './unit.js'

/** A node of the parser's tree, as far as it is read here. */
interface Node {
  readonly type: string
  readonly start: number
  readonly end: number
  readonly [member: string]: unknown
}

/** Each name in reach: the value of a `const` and the scope that it is read in, or nothing for any other binding. */
interface Scope {
  readonly names: Map<string, Node | undefined>
  readonly parent: Scope | undefined
}

const VERBS =
  /^(query(First|Single)(OrDefault)?|query(Page|Keyset|Multiple)?|execute(Scalar|Insert)?|stream|addTemplate)$/
const WRAPPERS = /^(TS(As|Satisfies|NonNull)Expression|TSTypeAssertion|ParenthesizedExpression)$/
const IGNORE = /^\W*quern-ignore\b/
const ESCAPE = /\\(?:u\{(\w+)\}|u\w{4}|x\w\w|[0-7]{1,3}|[\s\S])/y
const DEEPEST_ALIAS = 20

/** The SQL literals that a source file gives to a verb. */
export async function unitsInCode(file: string, text: string, findings: Finding[]): Promise<Unit[]> {
  // Loaded here, so that a call with only .sql files does not pay for it.
  const { parse } = await import('@babel/parser')
  const tell = (severity: Finding['severity'], offset: number, message: string): void => {
    findings.push({ file, text, offset, severity, message })
  }
  let tree: ReturnType<typeof parse>
  try {
    tree = parse(text, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      allowAwaitOutsideFunction: true,
      plugins: [
        'typescript',
        'decorators',
        'decoratorAutoAccessors',
        ...(/\.[cm]?ts$/i.test(file) ? [] : ['jsx' as const]),
      ],
    })
  } catch (error) {
    const { message, pos = 0 } = error as Error & { readonly pos?: number }
    tell('error', pos, `The file cannot be parsed: ${message.replace(/ \(\d+:\d+\)$/, '')}`)
    return []
  }
  // A comment on a line of its own is about the next line, and one after code is about that code.
  const ignored = new Set(
    (tree.comments ?? [])
      .filter(({ value }) => IGNORE.test(value))
      .map(({ start = 0, loc }) => {
        const alone = text.slice(text.lastIndexOf('\n', start) + 1, start).trim() === ''
        return (loc?.end.line ?? 0) + (alone ? 1 : 0)
      }),
  )
  const isIgnored = (node: Node): boolean => ignored.has((node.loc as { start: { line: number } }).start.line)

  const units = new Map<Node, Unit>()
  walk(tree.program as unknown as Node, undefined, (call, scope) => {
    const property = (call.callee as Node).property as Node | undefined
    const [first, ...rest] = call.arguments as Node[]
    if (property === undefined || first === undefined || !VERBS.test(String(property.name))) return
    const trail = follow(first, scope)
    const literal = trail.at(-1) as Node
    if ([call, property, ...trail].some(isIgnored)) return
    const sql = textOf(literal)
    const others = rest
      .map((node) => follow(node, scope).at(-1) as Node)
      .map(({ start, end }) => text.slice(start, end))
    if (sql === undefined) {
      const built = literal.type === 'TemplateLiteral' || literal.type === 'BinaryExpression'
      if (built) tell('unchecked', first.start, 'Its text is put together when it runs.')
    } else if (/\bparam\.(identifier|table)\b|\bvariables\s*:/.test(others.join())) {
      tell('unchecked', first.start, 'Its text depends on the arguments of the call.')
    } else if (/\s/.test(sql)) {
      // One word is no SQL, and belongs to some other object's method of the same name.
      const placeOf = (offset: number) => ({ file, text, offset: sourceOffset(text, literal.start + 1, offset) })
      const version = { sql, isTemplate: property.name === 'addTemplate', placeOf }
      units.set(literal, { versions: new Map([['default', version]]) })
    }
  })
  return [...units.values()]
}

function walk(node: Node, outer: Scope | undefined, visit: (call: Node, scope: Scope | undefined) => void): void {
  const names = new Map<string, Node | undefined>()
  for (const pattern of [node.params, node.param].flat().filter(isNode)) declare(pattern, undefined, names)
  for (const statement of [node.body, node.init, node.left, node.consequent].flat().filter(isNode)) {
    const declaration = (statement.declaration ?? statement) as Node
    if (declaration.type !== 'VariableDeclaration') continue
    for (const { id, init } of declaration.declarations as Node[]) {
      declare(id as Node, declaration.kind === 'const' && isNode(init) ? init : undefined, names)
    }
  }
  const scope = names.size === 0 ? outer : { names, parent: outer }
  if (/^(Optional)?CallExpression$/.test(node.type)) visit(node, scope)
  for (const child of childrenOf(node)) walk(child, scope, visit)
}

function declare(pattern: Node, value: Node | undefined, names: Scope['names']): void {
  if (pattern.type === 'Identifier') names.set(pattern.name as string, value)
  else if (pattern.type === 'AssignmentPattern') declare(pattern.left as Node, undefined, names)
  else for (const child of childrenOf(pattern)) declare(child, undefined, names)
}

/** An expression, and each that it stands for through casts and constants. */
function follow(start: Node, from: Scope | undefined): Node[] {
  const trail = [start]
  let scope = from
  for (let node: Node | undefined = start; node !== undefined && trail.length < DEEPEST_ALIAS; ) {
    const name = node.name as string
    if (node.type === 'Identifier') {
      while (scope !== undefined && !scope.names.has(name)) scope = scope.parent
      node = scope?.names.get(name)
    } else node = WRAPPERS.test(node.type) ? (node.expression as Node) : undefined
    if (node !== undefined) trail.push(node)
  }
  return trail
}

function textOf(node: Node): string | undefined {
  if (node.type === 'StringLiteral') return node.value as string
  const [only, second] = node.type === 'TemplateLiteral' ? (node.quasis as Node[]) : []
  return second === undefined ? (only?.value as { cooked?: string } | undefined)?.cooked : undefined
}

/** Where the character at an offset of a literal's value is written, given where its contents start. */
function sourceOffset(text: string, start: number, offset: number): number {
  let at = start
  for (let passed = 0; passed < offset; ) {
    ESCAPE.lastIndex = at
    const [written = ' ', point = '0'] = ESCAPE.exec(text) ?? []
    at += written.length
    passed += written === '\\\n' ? 0 : Number.parseInt(point, 16) > 0xffff ? 2 : 1
  }
  return at
}

function childrenOf(node: Node): Node[] {
  return Object.values(node).flat().filter(isNode)
}

function isNode(value: unknown): value is Node {
  return typeof (value as Node | null | undefined)?.type === 'string'
}
