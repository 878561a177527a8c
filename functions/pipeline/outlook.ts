/** What reconciling an upload would begin with, found with no lease and no write. Sweeps and the CDN read it. */

import { nextStep } from "./admission/decide.ts";
import { isAccepted } from "./admission/outcome.ts";
import type { Step } from "./admission/steps.ts";
import { renditionsViewOf, type View } from "./observe.ts";
import { type FilePlan, needsDeleting, planFiles } from "./renditions/plan.ts";

export interface Outlook {
  /** The view once admission has noted all that it can without a call. */
  readonly view: View;
  /** Whether admission would change the record. */
  readonly changesRecord: boolean;
  readonly step: Step;
  readonly plan: FilePlan;
  /** The specs with a file to move, write or delete. */
  readonly specs: readonly string[];
  readonly deletesFiles: boolean;
}

export function outlookOf(given: View): Outlook {
  const { image, step } = nextStep(given);
  const view = { ...given, image };
  const plan = planFiles(renditionsViewOf(view));
  const specs = new Set([
    ...plan.relocations.map(({ rendition }) => rendition.spec),
    ...(isAccepted(image) ? plan.targets.map(({ spec }) => spec.id) : []),
    ...plan.dropped,
  ]);
  return {
    view,
    changesRecord: image !== given.image,
    step,
    plan,
    specs: [...specs],
    deletesFiles: needsDeleting(image, plan),
  };
}
