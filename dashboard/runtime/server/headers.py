"""The headers that tell a browser what a page of ours may do."""

from dash import Dash

TILE_HOST = "https://tile.openstreetmap.org"  # the optional base map


def security_headers(app: Dash) -> dict[str, str]:
    """Call this once every callback is registered, since the policy lists the inline ones."""
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *dict.fromkeys(app.csp_hashes())]),
        "style-src": "'self' 'unsafe-inline'",  # Plotly and Mantine style elements as they draw them
        "img-src": f"'self' data: blob: {TILE_HOST}",
        "font-src": "'self' data:",
        "media-src": "'self' data: blob:",
        "connect-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": "'self'",
    }
    return {
        "Content-Security-Policy": "; ".join(f"{name} {sources}" for name, sources in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "SAMEORIGIN",
        "Referrer-Policy": "strict-origin-when-cross-origin",  # the tile host asks to be told the origin
        "Cross-Origin-Resource-Policy": "same-origin",
        "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
    }
