// Every label, as [English, Japanese].

const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

const ken = (n) => `${n.toLocaleString("ja")} 件`;

const LABELS = {
  search: ["Search", "検索"],
  prompt: ["A name or a phrase", "名前や語句を入力"],
  totals: [(n, time) => `${count(n, "recording")} · ${time}`, (n, time) => `録音 ${n} 件 · ${time}`],
  welcome: ["Find what was said, by its sound", "話された言葉を、音で探す"],
  welcomeText: [
    "Type a name as it is properly spelled. It is found even where the transcript has it wrong.",
    "正しい表記で入力してください。書き起こしが誤っていても、発音が近い箇所を見つけます。",
  ],
  recordings: ["Recordings", "録音"],
  noRecordings: ["No recordings yet", "録音はまだありません"],
  noRecordingsText: ["Add transcripts with “stdsearch index”.", "「stdsearch index」で書き起こしを追加してください。"],
  filters: ["Filters", "絞り込み"],
  since: ["From", "開始日"],
  until: ["To", "終了日"],
  speaker: ["Speaker", "話者"],
  recording: ["Recording", "録音"],
  channel: ["Channel", "チャンネル"],
  choose: ["Choose…", "選択…"],
  all: ["Include unlikely hits", "可能性の低い候補も表示"],
  remove: [(name) => `Remove filter: ${name}`, (name) => `絞り込みを解除: ${name}`],
  clear: ["Clear filters", "絞り込みを解除"],
  condition: ["Other condition", "その他の条件"],
  help: ["Examples", "検索の例"],
  examples: [
    [
      ["Siobhan|shuh-VAWN", "A name, with how it is said"],
      ["cancel OR refund", "Either. AND asks for both"],
      ["price NEAR/10s cancel", "Within ten seconds; NEAR/5 is five words"],
      ["sorry BY agent", "Said by that speaker"],
      ['NOT "may be recorded" FIRST/30s', "Not said in the first 30 seconds"],
      ['="supply chain"', "Written exactly so"],
      ["hydro*", "A word that begins so"],
    ],
    [
      ["東海林|しょうじ", "名前と、その読み"],
      ["解約 OR 退会", "どちらか。両方なら AND"],
      ["他社 NEAR/10秒 解約", "10 秒以内。NEAR/5 なら 5 語以内"],
      ["申し訳 BY agent", "その話者の発話"],
      ["NOT「録音しています」FIRST/30秒", "冒頭 30 秒に発話がない"],
      ["=「個人情報」", "表記が完全に一致"],
      ["再生*", "その文字で始まる語"],
    ],
  ],
  helpText: [
    "Operators are in capitals, and brackets group. Quote a phrase that has one in it.",
    "演算子は大文字で書き、括弧でまとめます。演算子を含む語句は「」で囲みます。",
  ],
  badQuery: ["This query cannot be read", "検索式を読み取れません"],
  asOneTerm: ["Search for it as one term", "ひとつの語句として検索"],
  asQuery: [(q) => `Search for ${q}`, (q) => `${q} で検索`],
  hitCount: [(n) => count(n, "hit"), ken],
  recordingCount: [(n) => count(n, "recording"), (n) => `録音 ${ken(n)}`],
  matches: [
    (n, hits) => `${count(n, "recording")}${hits ? `, ${hits}` : ""}`,
    (n, hits) => `録音 ${ken(n)}${hits ? `、該当箇所 ${hits}` : ""}`,
  ],
  noMatches: ["No recording meets this query", "条件に合う録音はありません"],
  noMatchesText: ["Try its terms one at a time, to see which is not found.", "語句をひとつずつ検索すると、見つからないものがわかります。"],
  filteredOut: ["Nothing within these filters", "この絞り込みでは該当がありません"],
  filteredOutText: [(found) => `Without them: ${found}.`, (found) => `絞り込みを解除すると ${found}あります。`],
  noneFiltered: ["No recording passes them all.", "すべての条件を満たす録音はありません。"],
  onlyMatchesCounted: ["The chart and the counts leave unlikely hits out.", "グラフと内訳には、可能性の低い候補を含みません。"],
  onlyMatchesListed: ["Results by recording leave unlikely hits out.", "録音ごとの結果には、可能性の低い候補を含みません。"],
  actions: ["More…", "その他…"],
  group: ["Group by recording", "録音ごとにまとめる"],
  ungroup: ["List the best hits first", "確度の高い順に並べる"],
  open: ["Open", "開く"],
  watch: ["Save as a watchlist", "ウォッチリストに保存"],
  listName: ["Name of a new or existing list", "リスト名（新規・既存）"],
  watched: [(name, n) => `Saved in “${name}”: ${count(n, "detection")}`, (name, n) => `「${name}」に保存しました（検出 ${ken(n)}）`],
  unfiltered: ["A watchlist covers every recording: the filters are not saved.", "ウォッチリストはすべての録音が対象です。絞り込みは保存されません。"],
  saved: ["Saved", "保存済み"],
  watchlists: ["Watchlists", "ウォッチリスト"],
  allLists: ["← All watchlists", "← ウォッチリストの一覧へ"],
  noWatchlists: ["None yet. Search, then choose “More…” to save one.", "まだありません。検索結果の「その他…」から保存できます。"],
  detections: [(n) => count(n, "detection"), (n) => `検出 ${ken(n)}`],
  noDetections: ["Nothing so far", "まだ検出はありません"],
  noDetectionsText: ["Every new recording is checked as it is added.", "録音が追加されるたびに確認します。"],
  dropList: ["Remove", "削除"],
  dropListSure: [(name) => `Remove “${name}” and its detections, for everyone?`, (name) => `「${name}」とその検出結果を削除しますか？全員に反映されます。`],
  keptPronunciations: ["Kept pronunciations", "登録済みの読み"],
  noPronunciations: ["None yet. Correct a term’s pronunciation, then keep it.", "まだありません。検索結果で読みを修正して登録できます。"],
  loading: ["Loading…", "読み込み中…"],
  hits: [(n, q) => `${count(n, "hit")} for “${q}”`, (n, q) => `「${q}」の検索結果 ${ken(n)}`],
  bestHits: [(n, q) => `The best ${count(n, "hit")} for “${q}”`, (n, q) => `「${q}」の上位 ${n} 件`],
  noHits: ["Nothing sounds like that", "該当する箇所はありません"],
  noHitsText: [
    "If the term is said differently from its spelling, correct its pronunciation.",
    "表記と読みが異なる場合は、読みを修正してください。",
  ],
  more: ["Show more", "さらに表示"],
  export: ["Export CSV", "CSV を出力"],
  copy: ["Copy link", "リンクをコピー"],
  copied: ["Link copied", "コピーしました"],
  copyByHand: ["Copy it from the address bar", "アドレスバーからコピーしてください"],
  play: [(place) => `Play ${place}`, (place) => `${place} を再生`],
  noMedia: ["No audio or video is available for this recording.", "この録音には音声・動画がありません。"],
  untimed: ["This transcript has no times.", "この書き起こしには時刻がありません。"],
  cannotPlay: [
    "This recording could not be played: the file is missing, or this browser lacks its format.",
    "再生できません。ファイルがないか、このブラウザが対応していない形式です。",
  ],
  score: ["Probability that the term was said here", "この箇所で発話された確率"],
  likely: ["Likely", "確度 高"],
  possible: ["Possible", "確度 中"],
  unlikely: ["Unlikely", "確度 低"],
  recognized: ["What each recogniser wrote", "認識エンジンごとの結果"],
  pronunciation: ["Pronunciation", "読み"],
  soundsLike: ["Correct it", "読みを修正"],
  pronunciationHint: [
    "A respelling such as shuh-VAWN, or kana. The usual readings are still searched.",
    "かな、または shuh-VAWN のような英語のつづりで入力します。通常の読みも検索されます。",
  ],
  apply: ["Apply", "適用"],
  keep: ["Keep for all searches", "辞書に登録"],
  inLexicon: ["Kept", "登録済み"],
  drop: [(sound) => `Remove the pronunciation ${sound}`, (sound) => `読み「${sound}」を削除`],
  wordings: ["Written as", "書き起こしでの表記"],
  otherWordings: ["Not counted as matches", "一致としていない表記"],
  markHint: ["A mark applies to everyone’s searches. Click it again to undo.", "判定は全員の検索に反映されます。もう一度押すと取り消せます。"],
  rightWording: [(heard) => `“${heard}” is right everywhere`, (heard) => `「${heard}」をすべて正解にする`],
  wrongWording: [(heard) => `“${heard}” is wrong everywhere`, (heard) => `「${heard}」をすべて誤りにする`],
  rightHit: ["This hit is right", "この結果は正しい"],
  wrongHit: ["This hit is wrong", "この結果は誤り"],
  marked: ["Marked", "判定を保存しました"],
  unmarked: ["Mark undone", "判定を取り消しました"],
  chart: ["Hits over time", "件数の推移"],
  recordingsChart: ["Recordings over time", "録音数の推移"],
  unit: ["Period of a bar", "集計の単位"],
  day: ["Days", "日別"],
  week: ["Weeks", "週別"],
  month: ["Months", "月別"],
  quarter: ["Quarters", "四半期別"],
  year: ["Years", "年別"],
  weekOf: [(day) => `Week of ${day}`, (day) => `${day} の週`],
  asShare: ["As a share of all recordings", "全録音に占める割合で表示"],
  shareOf: [(n, all, share) => `${n.toLocaleString("en")} of ${count(all, "recording")} (${share})`, (n, all, share) => `録音 ${ken(all)}中 ${ken(n)}（${share}）`],
  undated: [(some) => `Not shown: ${some} without a date.`, (some) => `日付のない ${some}は含みません。`],
  breakdown: ["Counts by field", "項目別の内訳"],
  term: ["Term", "語句"],
  previous: ["‹ Previous", "‹ 前へ"],
  next: ["Next ›", "次へ ›"],
  back: ["← All results", "← 検索結果へ"],
  home: ["← All recordings", "← 録音の一覧へ"],
  timeline: ["Timeline", "タイムライン"],
  transcript: ["Transcript", "書き起こし"],
  recognizer: ["Recogniser", "認識エンジン"],
  doubtful: ["Probably misrecognised", "誤認識の可能性あり"],
  follow: ["Follow playback", "再生位置を追う"],
  noWords: ["Nothing was recognised.", "認識された語はありません。"],
  failed: ["That did not work", "処理できませんでした"],
  unreachable: ["The server cannot be reached. Check your connection.", "サーバーに接続できません。接続を確認してください。"],
  status: [(code) => `The server answered with status ${code}.`, (code) => `サーバーがステータス ${code} を返しました。`],
  retry: ["Try again", "再試行"],
  close: ["Close", "閉じる"],
  keys: ["Keyboard", "キー操作"],
  keySearch: ["Go to the search box", "検索欄へ移動"],
  keyStep: ["Next and previous hit", "次・前の結果へ"],
  keyPlay: ["Play that hit", "その結果を再生"],
  keyPause: ["Pause or resume", "一時停止・再開"],
  keySkip: ["Five seconds back or on", "5 秒戻る・進む"],
  keyHelp: ["Show these keys", "キー操作を表示"],
};

function remembered() {
  try {
    return localStorage.getItem("language");
  } catch {
    return null; // Storage can be blocked.
  }
}

const wanted = [remembered(), ...navigator.languages].find((tag) => /^(en|ja)\b/.test(tag));
export let language = wanted?.slice(0, 2) ?? "en";

export function switchLanguage() {
  language = language === "ja" ? "en" : "ja";
  try {
    localStorage.setItem("language", language);
  } catch {
    // The choice then lasts until the page is left.
  }
}

export function label(name, ...values) {
  const text = LABELS[name][language === "ja" ? 1 : 0];
  return typeof text === "function" ? text(...values) : text;
}
