console.log(typeof require('issuant/guard').createGuard, typeof require('issuant/testing').startIssuer);
