using System.Security.Claims;
using System.Security.Cryptography;
using System.Text;
using Microsoft.IdentityModel.Tokens;
using OpenIddict.Abstractions;
using static OpenIddict.Server.OpenIddictServerEvents;

// OpenIddict at its fastest: degraded mode, so no database and no secret hashing; no log; unencrypted JWTs.
var builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.ClearProviders();
builder.WebHost.UseUrls($"http://127.0.0.1:{builder.Configuration["ISSUANT_PORT"]}");
var secret = Encoding.UTF8.GetBytes(builder.Configuration["BENCH_SECRET"]!);

builder.Services.AddOpenIddict().AddServer(server =>
{
    server.SetTokenEndpointUris("oauth/token").AllowClientCredentialsFlow().EnableDegradedMode();
    server.RegisterScopes("orders:read").SetAccessTokenLifetime(TimeSpan.FromMinutes(10));
    server.AddSigningKey(new RsaSecurityKey(RSA.Create(2048))).AddEphemeralEncryptionKey().DisableAccessTokenEncryption();
    server.UseAspNetCore().DisableTransportSecurityRequirement();

    server.AddEventHandler<ValidateTokenRequestContext>(handler => handler.UseInlineHandler(context =>
    {
        var given = Encoding.UTF8.GetBytes(context.Request.ClientSecret ?? "");
        if (context.ClientId != "billing" || !CryptographicOperations.FixedTimeEquals(given, secret))
            context.Reject(OpenIddictConstants.Errors.InvalidClient);
        return default;
    }));
    server.AddEventHandler<HandleTokenRequestContext>(handler => handler.UseInlineHandler(context =>
    {
        var identity = new ClaimsIdentity("Bearer");
        identity.SetClaim(OpenIddictConstants.Claims.Subject, context.Request.ClientId);
        identity.SetScopes(context.Request.GetScopes()).SetResources("https://orders.example.com");
        context.SignIn(new ClaimsPrincipal(identity));
        return default;
    }));
});

var app = builder.Build();
app.UseAuthentication();
app.Run();
