export const SECTIONS = {
  breaking: 'BREAKING CHANGES',
  features: 'Features',
  fixes: 'Fixes',
  improvements: 'Improvements',
  other: 'Other Changes',
} as const
