using System.Net;
using System.Security.Claims;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Mvc;

var builder = WebApplication.CreateBuilder(args);

// The authority, the client and its scopes are in appsettings.json.
builder.Services
    .AddAuthentication(options =>
    {
        options.DefaultScheme = "Cookies";
        options.DefaultChallengeScheme = "OpenIdConnect";
    })
    .AddCookie(options => options.AccessDeniedPath = "/denied")
    .AddOpenIdConnect(options =>
    {
        options.TokenValidationParameters.NameClaimType = "preferred_username";
        options.TokenValidationParameters.RoleClaimType = "roles";
    });
builder.Services.AddAuthorization();
builder.Services.AddAntiforgery();

var app = builder.Build();
app.UseAuthentication();
app.UseAuthorization();
app.UseAntiforgery();

app.MapGet("/", (ClaimsPrincipal user) => user.Identity?.IsAuthenticated == true
    ? Results.Redirect("/profile")
    : Page("Signed out", """<a href="/profile">Sign in</a>"""));

app.MapGet("/profile", (HttpContext context, IAntiforgery antiforgery) =>
{
    var form = antiforgery.GetAndStoreTokens(context);
    return Page($"Hello, {context.User.Identity?.Name}", $"""
        <p>{WebUtility.HtmlEncode(context.User.FindFirstValue("email"))}</p>
        <p><a href="/admin">Administration</a></p>
        <form method="post" action="/sign-out">
          <input type="hidden" name="{form.FormFieldName}" value="{form.RequestToken}">
          <button>Sign out</button>
        </form>
        """);
}).RequireAuthorization();

app.MapGet("/admin", () => Page("Administration")).RequireAuthorization(policy => policy.RequireRole("admin"));
app.MapGet("/denied", () => Page("Access denied", status: StatusCodes.Status403Forbidden));

// Binding the form makes ASP.NET Core check its antiforgery token. Both sessions end: the app's and the issuer's.
app.MapPost("/sign-out", ([FromForm] IFormCollection _) =>
    Results.SignOut(new AuthenticationProperties { RedirectUri = "/" }, ["Cookies", "OpenIdConnect"]));

app.Run();

static IResult Page(string title, string markup = "", int status = StatusCodes.Status200OK) => Results.Content(
    $"""<!doctype html><html lang="en"><title>Portal</title><h1>{WebUtility.HtmlEncode(title)}</h1>{markup}""",
    "text/html; charset=utf-8", statusCode: status);
