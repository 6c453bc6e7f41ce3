import type { Target } from '../targets.js'
import { annotationsOf } from './annotations.js'
import { Examiner } from './examine.js'
import type { Finding } from './findings.js'
import { type Answer, type Settled, settle } from './settle.js'
import type { Unit, Version } from './unit.js'

/** A statement, and what holds for it if it could be described. */
export interface Checked {
  readonly unit: Unit
  readonly settled: Settled | undefined
}

/** Describes each statement on each database, and counts those that at least one could judge. */
export async function check(
  units: readonly Unit[],
  targets: readonly Target[],
  findings: Finding[],
): Promise<{ results: Checked[]; count: number }> {
  const examiners = targets.map((target) => new Examiner(target))
  const results: Checked[] = []
  let count = 0
  for (const unit of units) {
    const annotations = annotationsOf(unit, findings)
    const place = ([...unit.versions.values()][0] as Version).placeOf(0)
    const asked = await Promise.all(
      examiners.map(async (examiner) => {
        const { label: database, db } = examiner.target
        const version = unit.versions.get(db.dialect.name) ?? unit.versions.get('default')
        const own: Finding[] = []
        const message = `There is no file for this database. Add ${unit.name}.sql or ${unit.name}.${db.dialect.name}.sql.`
        if (version === undefined) own.push({ ...place, severity: 'warning', database, message })
        return { database, own, statements: version && (await examiner.examine(version, annotations, own)) }
      }),
    )
    const own = asked.flatMap((one) => one.own)
    const answers = asked.filter(({ statements }) => statements !== undefined) as Answer[]
    const unchecked = own.find(({ severity }) => severity === 'unchecked')
    const isWrong = own.some(({ severity }) => severity === 'error')
    findings.push(...own.filter((finding) => finding.severity !== 'unchecked' || finding === unchecked))
    if (answers.length > 0 || isWrong) count++
    results.push({ unit, settled: answers.length === 0 ? undefined : settle(answers, annotations, place, findings) })
  }
  return { results, count }
}
