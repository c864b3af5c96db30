// Every label, as [English, Japanese].

const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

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
  loading: ["Loading…", "読み込み中…"],
  hits: [(n, q) => `${count(n, "hit")} for “${q}”`, (n, q) => `「${q}」の検索結果 ${n} 件`],
  bestHits: [(n, q) => `The best ${count(n, "hit")} for “${q}”`, (n, q) => `「${q}」の上位 ${n} 件`],
  noHits: ["Nothing sounds like that", "該当する箇所はありません"],
  noHitsText: [
    "If the term is said differently from its spelling, correct its pronunciation.",
    "表記と読みが異なる場合は、読みを修正してください。",
  ],
  more: ["Show more", "さらに表示"],
  narrow: ["There are more hits. Use filters to reach them.", "ほかにも結果があります。絞り込んでください。"],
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
  kept: ["Kept in the archive’s lexicon.", "辞書に登録しました。"],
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
  reset: ["Search without my pronunciation", "読みの指定を外して検索"],
  chart: ["Hits over time", "件数の推移"],
  bar: [(period, n) => `${period}: ${count(n, "hit")}`, (period, n) => `${period}: ${n} 件`],
  undated: [(n) => `Not shown: ${count(n, "hit")} without a date.`, (n) => `日付のない ${n} 件は含みません。`],
  chartPartial: ["Counts only the hits listed.", "表示中の結果のみの集計です。"],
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
