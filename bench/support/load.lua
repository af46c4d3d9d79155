-- Arguments: a file of "authorization<TAB>body" lines to send in turn, and optionally a file of refresh tokens.
-- With that, each request takes a token from a queue and each answer puts its successor in.
local requests, queue, head, tail, turn = {}, {}, 1, 0, 0

local function post(authorization, body)
  local headers = { Authorization = authorization, ["Content-Type"] = "application/x-www-form-urlencoded" }
  return wrk.format("POST", nil, headers, body)
end

function init(args)
  for line in io.lines(args[1]) do
    local authorization, body = line:match("(.*)\t(.*)")
    requests[#requests + 1] = { authorization, body, post(authorization, body) }
  end
  if not args[2] then return end
  for token in io.lines(args[2]) do
    tail = tail + 1
    queue[tail] = token
  end
  response = function(_, _, body)
    tail = tail + 1
    queue[tail] = body:match('"refresh_token":"([^"]+)"')
  end
end

function request()
  turn = turn % #requests + 1
  local next = requests[turn]
  if tail == 0 then return next[3] end
  local token = queue[head] or "missing"
  queue[head], head = nil, head + 1
  return post(next[1], next[2] .. token)
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.status + errors.connect + errors.read + errors.write + errors.timeout
  local seconds = summary.duration / 1e6
  print(string.format('{"count":%d,"rate":%f,"p99":%f,"failed":%d}', summary.requests, summary.requests / seconds,
    latency:percentile(99) / 1000, failed))
end
