export const SECTION_TITLES = {
  breaking: 'BREAKING CHANGES',
  features: 'Features',
  fixes: 'Fixes',
  improvements: 'Improvements',
  other: 'Other Changes',
} as const
