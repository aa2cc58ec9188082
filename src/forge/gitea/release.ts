import * as v from 'valibot'
import type { Page } from '../forge.ts'
import { text } from '../rest.ts'

export const Asset = v.object({ id: v.number(), name: v.string() })
export const Release = v.pipe(
  v.object({
    id: v.number(),
    tag_name: v.string(),
    name: text,
    body: text,
    draft: v.nullish(v.boolean(), false),
    prerelease: v.nullish(v.boolean(), false),
    html_url: text,
    target_commitish: text,
    assets: v.nullish(v.array(Asset), []),
  }),
  v.transform(
    ({
      id,
      tag_name,
      name,
      body,
      draft,
      prerelease,
      html_url,
      target_commitish,
      assets,
    }): Page & { target: string } => ({
      id,
      tag: tag_name,
      title: name,
      body,
      isDraft: draft,
      isPrerelease: prerelease,
      isImmutable: false,
      url: html_url,
      assetCount: assets.length,
      target: target_commitish,
    }),
  ),
)
