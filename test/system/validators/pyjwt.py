import json
import os
from http.server import BaseHTTPRequestHandler, HTTPServer

# issuant connect


class Api(BaseHTTPRequestHandler):
    def do_GET(self):
        token = self.headers.get("Authorization", "").removeprefix("Bearer ")
        try:
            status, body = 200, {"sub": verify(token)["sub"]}
        except jwt.PyJWTError as error:
            status, body = 401, {"error": str(error)}
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())


HTTPServer(("127.0.0.1", int(os.environ["ISSUANT_PORT"])), Api).serve_forever()
