// A mark is what another commit style has in place of a type, such as ✨ or `ENH`. These tables map marks to types.
// If a subject has several marks, the first in the table wins.

/** Maps a commit type, or `!` for a breaking change, to the emoji or words that stand for it, separated by spaces. */
export type EmojiOrWordsByCommitType = Record<string, string>

/** The words that start a commit in ESLint 7's style. `Fix`, `Docs`, `Build` and `Chore` already parse as types. */
export const ESLINT_WORDS_BY_TYPE: EmojiOrWordsByCommitType = { '!': 'breaking', feat: 'new update' }

/** The acronyms that start a commit in SciPy's style. `DEP` is a feature, since semver makes a deprecation a minor. */
export const SCIPY_ACRONYMS_BY_TYPE: EmojiOrWordsByCommitType = {
  '!': 'api',
  feat: 'enh dep',
  fix: 'bug',
  revert: 'rev',
  refactor: 'maint',
  build: 'bld',
  docs: 'doc',
  style: 'sty',
  test: 'tst bench',
  chore: 'dev rel',
}

/** Each gitmoji is followed by its shortcode. The groups follow the field `semver` in the official list of gitmoji. */
export const GITMOJI_BY_TYPE: EmojiOrWordsByCommitType = {
  '!': '💥boom',
  feat: '✨sparkles',
  fix: '🐛bug 🚑ambulance 🔒lock 🩹adhesive_bandage',
  perf: '⚡zap',
  revert: '⏪rewind',
  improve: `💄lipstick ⬇arrow_down ⬆arrow_up 📌pushpin 📈chart_with_upwards_trend ➕heavy_plus_sign ➖heavy_minus_sign
    🔧wrench 🌐globe_with_meridians ✏pencil2 📦package 👽alien 🍱bento ♿wheelchair 💬speech_balloon 🗃card_file_box
    🚸children_crossing 📱iphone 🥚egg ⚗alembic 🔍mag 🏷label 🚩triangular_flag_on_post 🥅goal_net 💫dizzy 🗑wastebasket
    🛂passport_control 👔necktie`,
  chore: `🎨art 🔥fire 📝memo 🚀rocket 🎉tada ✅white_check_mark 🔐closed_lock_with_key 🔖bookmark 🚨rotating_light
    🚧construction 💚green_heart 👷construction_worker ♻recycle 🔨hammer 💩poop 🔀twisted_rightwards_arrows 🚚truck
    📄page_facing_up 💡bulb 🍻beers 🔊loud_sound 🔇mute 👥busts_in_silhouette 🏗building_construction 🤡clown_face
    🙈see_no_evil 📸camera_flash 🌱seedling 🧐monocle_face ⚰coffin 🧪test_tube 🩺stethoscope 🧱bricks 🧑‍💻technologist
    💸money_with_wings 🧵thread 🦺safety_vest ✈airplane 🦖t-rex`,
}
