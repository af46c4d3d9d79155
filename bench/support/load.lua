-- Arguments: a file of "authorization<TAB>body" lines to send in turn, a file of refresh tokens that may be empty, and
-- optionally a file to write the answers to. With tokens, each request takes one from a queue and each answer puts
-- its successor in.
local requests, queue, head, tail, turn = {}, {}, 1, 0, 0

local function post(authorization, body)
  local headers = { Authorization = authorization, ["Content-Type"] = "application/x-www-form-urlencoded" }
  return wrk.format("POST", nil, headers, body)
end

local function enqueue(token)
  tail = tail + 1
  queue[tail] = token
end

function init(args)
  for line in io.lines(args[1]) do
    local authorization, body = line:match("(.*)\t(.*)")
    requests[#requests + 1] = { authorization = authorization, body = body, whole = post(authorization, body) }
  end
  -- A run starts anywhere, so that short runs do not keep to the first of many clients.
  math.randomseed(os.time())
  turn = math.random(#requests)
  for token in io.lines(args[2]) do enqueue(token) end

  local answers = args[3] and assert(io.open(args[3], "w"))
  -- Without a `response` function, wrk does not collect bodies.
  if tail == 0 and not answers then return end
  response = function(_, _, body)
    if tail > 0 then enqueue(body:match('"refresh_token":%s*"([^"]+)"')) end
    if answers then answers:write((body:gsub("\n", "")), "\n") end
  end
end

function request()
  turn = turn % #requests + 1
  local next = requests[turn]
  if tail == 0 then return next.whole end
  -- An answer without a successor ends in a refusal here, which fails the run.
  local token = queue[head] or "missing"
  queue[head], head = nil, head + 1
  return post(next.authorization, next.body .. token)
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.status + errors.connect + errors.read + errors.write + errors.timeout
  local seconds = summary.duration / 1e6
  print(string.format('{"count":%d,"rate":%f,"p99":%f,"failed":%d}', summary.requests, summary.requests / seconds,
    latency:percentile(99) / 1000, failed))
end
